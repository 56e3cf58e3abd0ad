package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Serial;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import io.protoweave.Adds;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Combine;
import io.protoweave.Default;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import io.protoweave.Introspection;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import io.protoweave.mixins.Persistence;
import io.protoweave.mixins.Store;
import io.protoweave.mixins.Table;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Attributes and defaults that mixins and markers bring. */
class MixinAttributesIT {
  static class Titled extends Mixin<Object> {
    @Attribute(check = "isTitle")
    private String title = "untitled";

    @Attribute(combine = Combine.CONCAT)
    private List<Long> marks = new ArrayList<>(List.of(1L));

    @Attribute(hidden = true)
    private String secret = "hush";

    @Attribute(builder = "makeSlug")
    private String slug;

    @JsonProperty("rev")
    @Attribute(readOnly = true, reducer = "sum", check = "isRevision")
    private long revision;

    private int checks;

    native String getTitle();

    public void setSecret(String secret) {
      this.secret = secret.strip();
    }

    private boolean isTitle(String value) {
      checks++;
      return !value.isEmpty();
    }

    private static boolean isRevision(long value) {
      return value >= 0;
    }

    static long sum(long earlier, long later) {
      return earlier + later;
    }

    @Adds
    public String makeSlug() {
      return getTitle().replace(' ', '-');
    }

    @Adds
    public String revise(String next) {
      Supplier<String> old = () -> title;
      String report = old.get() + " to " + next;
      title = next;
      return report + ", revision " + ++revision + ", checks " + checks;
    }
  }

  @With(Titled.class)
  static class Page implements Delegating, Serializable, Cloneable {
    private static final long serialVersionUID = 1L;
    @Attribute private int number = 1;

    public native String getTitle();

    public native void setTitle(String title);

    public native List<Long> getMarks();

    public native void setSecret(String secret);

    @Override
    public Page clone() throws CloneNotSupportedException {
      return (Page) super.clone();
    }
  }

  @Test
  void theClassHasThemLikeItsOwn() throws Exception {
    Page page = new Page();
    assertThat(Attributes.state(page))
        .hasToString("{title=untitled, marks=[1], slug=untitled, revision=0, number=1}");
    assertThat(Introspection.describe(page).attributes()).containsKey("title");
    page.setTitle("first");
    page.setSecret(" padded ");
    assertThat(Attributes.<String>get(page, "secret")).isEqualTo("padded");
    assertThat(Prototypes.<String>send(page, "revise", "second"))
        .isEqualTo("first to second, revision 1, checks 2");
    assertThat(page.getTitle()).isEqualTo("second");
    assertThat(page.getMarks()).isNotSameAs(new Page().getMarks());
    assertThat(Page.class.getMethod("setMarks", List.class).toGenericString())
        .endsWith("setMarks(java.util.List<java.lang.Long>)");
    assertRefused(() -> page.setTitle(""), "title is refused", "isTitle");
    assertRefused(() -> Prototypes.send(page, "revise", ""), "title is refused");
    assertRefused(() -> Attributes.set(page, "revision", 5), "revision is read-only");
    assertRefused(() -> Attributes.set(page, "marks", List.of("x")), "takes List<Long>");
    Attributes.reset(page, "title");
    assertThat(page.getTitle()).isEqualTo("untitled");
  }

  @Test
  void creationAndDefaultsReachThem() {
    Page made =
        Instances.of(Page.class)
            .values(Map.of("title", "a b", "marks", List.of(3L), "revision", 4, "secret", " s "))
            .strict()
            .create();
    assertThat(Attributes.wholeState(made))
        .hasToString("{title=a b, marks=[1, 3], secret=s, slug=a-b, revision=4, number=1}");
    Page page = new Page();
    try (Patch patch = Attributes.setDefault(Page.class, "title", "draft")) {
      assertThat(List.of(page.getTitle(), new Page().getTitle(), made.getTitle()))
          .containsExactly("draft", "draft", "a b");
      assertThat(Attributes.<String>get(new Chapter(), "title")).isEqualTo("untitled");
    }
    assertThat(page.getTitle()).isEqualTo("untitled");
    assertRefused(() -> Attributes.setDefault(Page.class, "revision", -1), "revision is refused");
    assertRefused(() -> Attributes.setDefault(Titled.class, "title", "x"), "class that includes");
  }

  @Test
  void derivedObjectsAndCopiesHaveThem() throws Exception {
    Page page = new Page();
    Page child = Prototypes.derive(page);
    page.setTitle("shared");
    assertThat(Prototypes.<String>send(child, "revise", "own")).startsWith("shared to own");
    assertThat(page.getTitle()).isEqualTo("shared");
    assertThat(Delegation.isOwn(child, "marks")).isFalse();
    for (Page copy :
        List.of(
            page.clone(), Instances.copy(page), Instances.deepCopy(page), Serial.roundTrip(page))) {
      assertThat(Attributes.wholeState(copy)).containsEntry("title", "shared");
      copy.getMarks().add(2L);
      copy.setTitle("copy");
    }
    assertThat(Attributes.state(page)).containsEntry("marks", List.of(1L));
    assertThat(page.getTitle()).isEqualTo("shared");
  }

  @Test
  void jsonHasThemWithTheirAnnotationsAndWithoutTheHiddenOnes() throws Exception {
    ObjectMapper mapper = new ObjectMapper();
    Page page = mapper.readValue("{\"title\": \"read\", \"marks\": [7], \"rev\": 2}", Page.class);
    assertThat(page.getMarks()).containsExactly(7L);
    assertThat(mapper.writeValueAsString(page))
        .contains("\"title\":\"read\"", "\"rev\":2")
        .doesNotContain("hush", "protoweave");
    assertThat(new Gson().toJson(page)).contains("\"title\":\"read\"").doesNotContain("hush");
  }

  @With(Titled.class)
  interface HasTitle extends Proto {
    default String getTitle() {
      return _super();
    }

    @Default("marks")
    static List<Long> marks() {
      return List.of(2L);
    }
  }

  static class Marking extends Mixin<Object> {
    @Default("marks")
    public static List<Long> marks() {
      return List.of(3L);
    }

    @Default("colour")
    private static String colour() {
      return "red";
    }
  }

  @With(Marking.class)
  static class Chapter implements HasTitle {
    @Attribute private String colour = "grey";

    @Default("marks")
    static List<Long> ownMarks() {
      return List.of(4L);
    }

    public void setTitle(String title) {
      _super(title + "!");
    }

    public String makeSlug() {
      return "chapter-" + _super();
    }
  }

  @With(Titled.class)
  static class Appendix extends Chapter {
    @Default("colour")
    static String colour() {
      return "blue";
    }
  }

  @Test
  void aMarkerBringsThemAndDefaultsAddUpFromTheBottom() {
    Chapter chapter = Instances.of(Chapter.class).values(Map.of("title", "one")).create();
    assertThat(((HasTitle) chapter).getTitle()).isEqualTo("one!");
    assertThat(Attributes.state(chapter))
        .hasToString("{title=one!, marks=[1, 2, 3, 4], slug=chapter-one!, revision=0, colour=red}");
    assertThat(Attributes.state(new Appendix())).hasSize(5).containsEntry("colour", "blue");
  }

  static class Note implements Persistence, HasTitle {}

  @Test
  void aModelStoresThem(@TempDir Path folder) {
    Path file = folder.resolve("notes.mv");
    try (Store store = Store.open(file, Note.class)) {
      Table.of(Note.class).create(Map.of("title", "kept", "secret", "pin", "revision", 3));
    }
    try (Store store = Store.open(file, Note.class)) {
      assertThat(Attributes.wholeState(Table.of(Note.class).find(1).orElseThrow()))
          .hasToString("{title=kept, marks=[1, 2], secret=pin, slug=kept, revision=3}");
    }
  }

  interface Sized {
    int getSize();
  }

  abstract static class Measured extends Mixin<Object> implements Sized {
    static final List<String> UNITS = new ArrayList<>(List.of("cm"));
    static boolean metric = true;

    @Attribute(check = "fits")
    private int size = metric ? 10 : 4;

    @Attribute private List<String> units = UNITS;
    @Attribute private Supplier<String> label = () -> "measured";

    @Attribute(privateAccess = true)
    private double factor = 2.5;

    @Override
    public native int getSize();

    abstract boolean fits(int size);
  }

  abstract static class Weighed extends Measured {
    @Attribute private boolean heavy;
  }

  @With(Weighed.class)
  static class Crate {
    private native double getFactor();

    boolean fits(int size) {
      return size < 100;
    }
  }

  @Test
  void anAbstractMixinBringsItsAncestorsAttributesAndInterfaces() {
    Crate crate = new Crate();
    assertThat(((Sized) crate).getSize()).isEqualTo(10);
    assertThat(crate.getFactor()).isEqualTo(2.5);
    assertThat(Attributes.<Supplier<String>>get(crate, "label").get()).isEqualTo("measured");
    assertThat(Prototypes.<Boolean>send(crate, "isHeavy")).isFalse();
    Attributes.<List<String>>get(crate, "units").add("in");
    assertThat(Attributes.<List<String>>get(new Crate(), "units")).containsExactly("cm");
    assertRefused(() -> Attributes.set(crate, "size", 100), "size is refused");
    assertRefused(() -> Attributes.get(crate, "factor"), "factor is private");
    try (Patch patch =
        Prototypes.reopen(Crate.class, "getSize", call -> (int) call.proceed() + 1)) {
      assertThat(((Sized) crate).getSize()).isEqualTo(11);
    }
  }

  static class Bare implements Proto {}

  @With(Titled.class)
  static class Clashing {
    int title;
  }

  static class Computed extends Mixin<Object> {
    @Attribute private String name = self.toString();
  }

  @With(Computed.class)
  static class WithComputed {}

  @Test
  void whatCannotWorkIsRefusedByName() {
    String atRunTime = "a loaded class can gain no fields";
    assertRefused(() -> Prototypes.reopen(Bare.class, Titled.class), "Titled.title", atRunTime);
    assertRefused(() -> Prototypes.mixin(new Bare(), Titled.class), "Titled.title", atRunTime);
    assertRefused(() -> Instances.of(Bare.class).mixin(Titled.class).create(), atRunTime);
    assertRefused(() -> Prototypes.reopen(Chapter.class, Marking.class), "@Default", "colour()");
    assertUnweavable(() -> new Clashing(), "Clashing.title", "Titled.title");

    assertThatThrownBy(() -> new WithComputed())
        .rootCause()
        .hasMessageContainingAll("Computed.name", "@Init");
  }
}
