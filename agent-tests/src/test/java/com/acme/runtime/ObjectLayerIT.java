package com.acme.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Garbage;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Shadow;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ObjectLayerIT {
  static class Greeter implements Proto {
    String greet() {
      return "hi";
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Greeter;
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  static class Formal extends Greeter {
    @Override
    String greet() {
      return super.greet() + " sir";
    }
  }

  static class Counting extends Mixin<Greeter> {
    private int calls;

    public String greet() {
      return _super.greet() + " " + ++calls;
    }
  }

  private final Greeter greeter = new Greeter();

  @Test
  void anObjectsLayersLieAboveItsClassesWhateverTheirAge() {
    try (Patch own = Prototypes.mixin(greeter, "greet", call -> call.proceed() + " own");
        Patch shared =
            Prototypes.reopen(Greeter.class, "greet", call -> call.proceed() + " class")) {
      assertThat(greeter.greet()).isEqualTo("hi class own");
      assertThat(new Greeter().greet()).isEqualTo("hi class");
    }
  }

  @Test
  void equalObjectsArePatchedApart() {
    Greeter twin = new Greeter();
    try (Patch first = Prototypes.mixin(greeter, "greet", call -> "one");
        Patch second = Prototypes.mixin(twin, "greet", call -> "two")) {
      assertThat(List.of(greeter.greet(), twin.greet())).containsExactly("one", "two");
    }
  }

  @Test
  void eachLayerHasItsOwnStateAndKeepsItWhenAnotherGoes() {
    Patch lower = Prototypes.mixin(greeter, Counting.class);
    greeter.greet();
    Patch middle = Prototypes.mixin(greeter, "greet", call -> call.proceed() + " +");
    Patch upper = Prototypes.mixin(greeter, Counting.class);
    assertThat(greeter.greet()).isEqualTo("hi 2 + 1");
    middle.close();
    assertThat(greeter.greet()).isEqualTo("hi 3 2");
    lower.close();
    assertThat(greeter.greet()).isEqualTo("hi 3");
    upper.close();
    upper.close();
    assertThat(greeter.greet()).isEqualTo("hi");
  }

  @Test
  void aCallThroughSuperDoesNotMeetTheObjectsLayersAgain() {
    Formal formal = new Formal();
    try (Patch other = Prototypes.mixin(greeter, Counting.class);
        Patch own = Prototypes.mixin(formal, Counting.class)) {
      assertThat(formal.greet()).isEqualTo("hi sir 1");
    }
  }

  @Test
  void manyObjectsEachKeepTheirOwnInterceptor() {
    List<Greeter> all = Stream.generate(Greeter::new).limit(20_000).toList();
    List<Patch> patches = new ArrayList<>();
    for (int i = 0; i < all.size(); i++) {
      String text = "" + i;
      patches.add(Prototypes.mixin(all.get(i), "greet", call -> text));
    }
    assertThat(IntStream.range(0, all.size())).allMatch(i -> all.get(i).greet().equals("" + i));
    patches.forEach(Patch::close);
    assertThat(all).allMatch(each -> each.greet().equals("hi"));
  }

  @Test
  void anOpenPatchDoesNotKeepItsObjectAlive() {
    Greeter object = new Greeter();
    Patch patch = Prototypes.mixin(object, Counting.class);
    object.greet();
    WeakReference<Greeter> reference = new WeakReference<>(object);
    object = null;
    assertThat(Garbage.isCollected(reference)).isTrue();
    patch.close();
  }

  static class Account {
    private int count = 5;

    private int fee() {
      return 1;
    }

    int total() {
      return fee();
    }
  }

  static class Premium extends Account {
    private int count = 77;

    int fee() {
      return count;
    }
  }

  static class Fee extends Mixin<Account> {
    @Shadow int count;

    public int fee() {
      return count + this.<Integer>_super();
    }
  }

  @Test
  void namesMeanWhatTheyDoInTheMixinsTOnAnObjectOfASubclass() {
    Premium premium = new Premium();
    try (Patch patch = Prototypes.mixin(premium, Fee.class)) {
      assertThat(List.of(premium.total(), premium.fee(), new Premium().total()))
          .containsExactly(6, 77, 1);
    }
  }

  static class Box<T> {
    T put(T value) {
      return value;
    }
  }

  static class Shouting extends Mixin<Box<String>> {
    public String put(String value) {
      return _super.put(value + "!");
    }
  }

  @Test
  void aMixinForOneParameterisationFitsAnObjectOfIt() {
    Box<String> box = new Box<>();
    try (Patch patch = Prototypes.mixin(box, Shouting.class)) {
      assertThat(box.put("a") + new Box<Integer>().put(1)).isEqualTo("a!1");
    }
  }
}
