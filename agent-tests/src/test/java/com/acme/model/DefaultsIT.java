package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import com.acme.support.Serial;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Combine;
import io.protoweave.Default;
import io.protoweave.Instances;
import io.protoweave.Invocation;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.io.Serializable;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DefaultsIT {
  static class Widget implements Proto, Serializable {
    private static final long serialVersionUID = 1L;
    @Attribute private String colour = "grey";
    @Attribute private int width;
    @Attribute private List<String> notes = new ArrayList<>(List.of("first"));

    @Attribute(combine = Combine.CONCAT)
    private List<Integer> numbers = new ArrayList<>(List.of(1));

    @Attribute(combine = Combine.MERGE)
    private Map<String, Integer> sizes = Map.of("a", 1, "b", 1);

    @Attribute(reducer = "sum")
    private int weight = 1;

    @Attribute(builder = "toString")
    private String label;

    Widget() {}

    Widget(int width) {
      this.width = width;
    }

    static int sum(int earlier, int later) {
      return earlier + later;
    }
  }

  static class Button extends Widget {
    private static final long serialVersionUID = 1L;

    @Default("width")
    static int width() {
      return 80;
    }

    @Default("numbers")
    static List<Integer> numbers() {
      return List.of(2);
    }

    @Default("sizes")
    static Map<String, Integer> sizes() {
      return Map.of("b", 2, "c", 2);
    }

    @Default("weight")
    static int weight() {
      return 10;
    }
  }

  static class Toggle extends Button {
    private static final long serialVersionUID = 1L;
  }

  @Test
  void aDefaultIsAskedForWithoutAnObject() {
    assertThat(Attributes.<String>defaultOf(Toggle.class, "colour")).isEqualTo("grey");
    assertThat(Attributes.<Integer>defaultOf(Widget.class, "width")).isZero();
    assertThat(Attributes.<Integer>defaultOf(Toggle.class, "width")).isEqualTo(80);
    Attributes.<List<String>>defaultOf(Widget.class, "notes").add("lost");
    assertThat(Attributes.<List<String>>defaultOf(Widget.class, "notes")).containsExactly("first");
    assertRefused(() -> Attributes.defaultOf(Widget.class, "label"), "Widget.label", "builder");
  }

  @Test
  void aChangedDefaultIsSeenAtOnceByThoseWithoutAValueOfTheirOwn() {
    Widget widget = new Widget();
    Widget toggle = new Toggle();
    Widget own = new Widget();
    own.colour = "grey";
    try (Patch patch = Attributes.setDefault(Widget.class, "colour", "blue")) {
      assertThat(List.of(widget.colour, toggle.colour, new Widget().colour, own.colour))
          .containsExactly("blue", "blue", "blue", "grey");
    }
    assertThat(List.of(widget.colour, toggle.colour)).containsOnly("grey");
  }

  @Test
  void theNearestClassAndTheNewestPatchWinAndUndoIsInAnyOrder() {
    Widget widget = new Widget();
    Widget toggle = new Toggle();
    Patch first = Attributes.setDefault(Widget.class, "width", 1);
    Patch second = Attributes.setDefault(Widget.class, "width", 2);
    assertThat(List.of(widget.width, toggle.width, new Widget(0).width)).containsExactly(2, 80, 0);
    try (Patch nearer = Attributes.setDefault(Button.class, "width", 3)) {
      assertThat(List.of(widget.width, toggle.width)).containsExactly(2, 3);
    }
    first.close();
    first.close();
    assertThat(widget.width).isEqualTo(2);
    second.close();
    assertThat(List.of(widget.width, toggle.width)).containsExactly(0, 80);
  }

  @Test
  void mutableDefaultsAreNeverSharedAndAChangedOneIsTheObjectsOwn() throws Exception {
    Widget early = new Widget();
    early.notes.add("early");
    Widget reader = new Widget();
    Widget writer = new Widget();
    List<String> given = new ArrayList<>(List.of("patched"));
    try (Patch patch = Attributes.setDefault(Widget.class, "notes", given)) {
      given.add("too late");
      writer.notes.add("written");
      assertThat(reader.notes).containsExactly("patched");
      assertThat(early.notes).containsExactly("first", "early");
      assertThat(new Widget().notes).containsExactly("patched").isNotSameAs(new Widget().notes);
    }
    assertThat(reader.notes).containsExactly("first");
    assertThat(writer.notes).containsExactly("patched", "written");
    assertThat(Serial.roundTrip(writer).notes).containsExactly("patched", "written");
  }

  @Test
  void anObjectKeepsItsCopyOfADefaultAcrossUnrelatedPatches() {
    Widget button = new Button();
    List<Integer> numbers = button.numbers;
    Prototypes.reopen(Widget.class, "toString", Invocation::proceed).close();
    assertThat(button.numbers).isSameAs(numbers);
  }

  @Test
  void aStrategyCombinesAncestorSubclassAndCreationValues() {
    Widget made =
        Instances.of(Toggle.class)
            .values(
                Map.of("numbers", List.of(3), "sizes", Map.of("c", 3), "weight", 100, "width", 5))
            .create();
    assertThat(made.numbers).containsExactly(1, 2, 3);
    assertThat(made.sizes).isEqualTo(Map.of("a", 1, "b", 2, "c", 3));
    assertThat(List.of(made.weight, made.width)).containsExactly(111, 5);
    assertThat(((Widget) new Toggle()).numbers).containsExactly(1, 2);
    assertThat(new Widget().numbers).containsExactly(1);
    try (Patch patch = Attributes.setDefault(Widget.class, "numbers", List.of(0))) {
      assertThat(((Widget) new Toggle()).numbers).containsExactly(0, 2);
    }
  }

  @Test
  void aValueThatReflectionHasSetIsTheObjectsOwnAndADefaultIsSerialised() throws Exception {
    Widget read = new Gson().fromJson("{colour: 'red'}", Widget.class);
    byte[] written;
    try (Patch patch = Attributes.setDefault(Widget.class, "colour", "blue")) {
      assertThat(read.colour).isEqualTo("red");
      written = Serial.write(new Widget());
    }
    assertThat(Serial.<Widget>read(written).colour).isEqualTo("blue");
  }

  static class Computed implements Proto {
    int seed = 4;
    @Attribute private int fromThis = seed + 1;
    @Attribute private int conditional;
    @Attribute private int differing;

    Computed(boolean flag) {
      differing = 1;
      if (flag) {
        conditional = 7;
      }
    }

    Computed() {
      differing = 2;
    }
  }

  @Test
  void whatAConstructorComputesIsTheObjectsOwnValue() {
    for (String name : List.of("fromThis", "conditional", "differing")) {
      assertThat(Attributes.<Integer>defaultOf(Computed.class, name)).isZero();
      try (Patch patch = Attributes.setDefault(Computed.class, name, -1)) {
        assertThat(Attributes.<Integer>get(new Computed(true), name)).isPositive();
      }
    }
  }

  @Test
  void aDefaultThatDoesNotFitIsRefused() {
    assertRefused(
        () -> Attributes.setDefault(Widget.class, "width", "wide"), "Widget.width takes int");
    assertThat(new Widget().width).isZero();
  }

  record Unit(String name) {
    static final Unit KM = new Unit("km");
  }

  static class Marker {
    int id;
  }

  static class Odd implements Proto {
    static final List<String> SHARED = new ArrayList<>(List.of("constant"));
    static boolean production = true;
    @Attribute private Pattern pattern = Pattern.compile("old");
    @Attribute private Supplier<String> maker = () -> "old";
    @Attribute private List<Pattern> patterns = new ArrayList<>(List.of(Pattern.compile("old")));
    @Attribute private Set<Marker> markers;
    @Attribute private List<String> names = SHARED;
    @Attribute private Unit unit;

    @Attribute(combine = Combine.CONCAT)
    private List<Integer> sizes =
        production ? new ArrayList<>(List.of(production ? 1 : 0)) : List.of();

    @Attribute(check = "positive")
    private int age = 1;

    @Attribute(check = "known")
    private String city = "here";

    @Attribute(readOnly = true)
    private boolean locked;

    @Attribute private String colour = "grey";

    static boolean positive(int age) {
      return age > 0;
    }

    boolean known(String city) {
      return !city.isEmpty();
    }
  }

  static class OddHeir extends Odd {
    @Default("unit")
    static Unit unit() {
      return Unit.KM;
    }

    @Default("sizes")
    static List<Integer> sizes() {
      return List.of(2);
    }

    @Default("locked")
    static boolean locked() {
      return true;
    }

    @Default("colour")
    static String colour() {
      return "black";
    }
  }

  @Test
  void defaultsNeedNoEquals() {
    Odd odd = new Odd();
    Supplier<String> maker = () -> "new";
    Set<Marker> markers = Stream.generate(Marker::new).limit(20).collect(Collectors.toSet());
    try (Patch one = Attributes.setDefault(Odd.class, "pattern", Pattern.compile("new"));
        Patch two = Attributes.setDefault(Odd.class, "maker", maker);
        Patch three =
            Attributes.setDefault(Odd.class, "patterns", List.of(Pattern.compile("new")));
        Patch four = Attributes.setDefault(Odd.class, "markers", markers)) {
      assertThat(List.of(odd.pattern, odd.maker.get(), odd.patterns))
          .hasToString("[new, new, [new]]");
      assertThat(odd.markers).hasSize(20);
    }
    assertThat(List.of(odd.pattern, odd.maker.get(), odd.patterns))
        .hasToString("[old, old, [old]]");
    assertThat(odd.markers).isNull();
  }

  @Test
  void anObjectThatWasMadeUnderAPatchGetsTheInitialisersValueAfterIt() {
    Widget widget;
    try (Patch patch = Attributes.setDefault(Widget.class, "notes", List.of("patched"))) {
      widget = new Widget();
    }
    assertThat(widget.notes).containsExactly("first").isNotSameAs(new Widget().notes);
  }

  @Test
  void aConstantIsCopiedIfItIsAContainerAndSharedIfItCannotChange() {
    new Odd().names.add("mine");
    assertThat(new Odd().names).containsExactly("constant");
    assertThat(((Odd) new OddHeir()).unit).isSameAs(Unit.KM);
  }

  @Test
  void anInitialiserMayBranch() {
    assertThat(Attributes.<List<Integer>>defaultOf(OddHeir.class, "sizes")).containsExactly(1, 2);
  }

  @Test
  void aDefaultMustPassTheCheck() {
    assertRefused(() -> Attributes.setDefault(Odd.class, "age", -1), "Odd.age is refused");
    Odd odd = new Odd();
    try (Patch patch = Attributes.setDefault(Odd.class, "city", "")) {
      assertRefused(() -> Attributes.get(odd, "city"), "Odd.city is refused");
    }
    assertThat(List.of(odd.age, odd.city)).containsExactly(1, "here");
  }

  @Test
  void jsonHasASubclassesDefaultAndGivesBackAValueThatEqualsTheInitialiser() throws Exception {
    Odd read = new ObjectMapper().readValue("{\"locked\": false}", OddHeir.class);
    assertThat(read.locked).isFalse();
    assertThat(new Gson().toJson(new Button())).contains("\"width\":80");
    assertThat(((Widget) new Gson().fromJson("{width: 0}", Button.class)).width).isZero();
  }

  @Test
  void anInitialiserOnTheFirstLineOfItsClassIsADefault(@TempDir Path folder) throws Exception {
    String source =
        "public class Compact implements io.protoweave.Proto { @io.protoweave.Attribute private int size = 4;\n void other() {} }";
    try (URLClassLoader loader = Javac.loader(Javac.compile(folder.resolve("classes"), source))) {
      assertThat(Attributes.<Object>defaultOf(loader.loadClass("Compact"), "size")).isEqualTo(4);
    }
  }
}
