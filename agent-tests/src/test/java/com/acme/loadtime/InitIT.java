package com.acme.loadtime;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Trace;
import io.protoweave.Init;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.util.List;
import org.junit.jupiter.api.Test;

class InitIT {
  interface Ready extends Proto {
    @Init
    default void ready() {
      Trace.add("marker");
    }
  }

  static class Primed extends Mixin<Object> {
    @Init
    private void prime() {
      Trace.add("mixin");
    }
  }

  @With(Primed.class)
  static class Base implements Ready {
    Base(Object any) {
      Trace.add("Base()");
    }

    @Init
    void init() {
      Trace.add("base");
    }
  }

  static class Sub extends Base {
    Sub() {
      this(new StringBuilder(), true);
      Trace.add("Sub()");
    }

    Sub(Object any, boolean early) {
      super(new Object());
      if (early) {
        return;
      }
      Trace.add("Sub(late)");
    }

    Sub(int nested) {
      this(new Sub(null, false), true);
    }

    @Init
    @Override
    void init() {
      Trace.add("sub");
    }
  }

  @Test
  void initRunsOnceAfterTheConstructorAncestorsFirst() {
    assertThat(Trace.of(Sub::new))
        .containsExactly("Base()", "marker", "mixin", "base", "Sub()", "sub");
  }

  @Test
  void anObjectMadeInTheArgumentsOfAChainedCallGetsItsOwnInit() {
    assertThat(Trace.of(() -> new Sub(1))).filteredOn("sub"::equals).hasSize(2);
  }

  static class Marked implements Proto {}

  static class Unmarked {
    Unmarked() {
      this(1);
      Trace.add("outer");
    }

    Unmarked(long any) {}
  }

  @Test
  void aClassLayersInitRunsForNewObjectsWhileItIsOn() {
    try (Patch marked = Prototypes.reopen(Marked.class, Primed.class);
        Patch unmarked = Prototypes.reopen(Unmarked.class, Primed.class)) {
      assertThat(Trace.of(Marked::new)).containsExactly("mixin");
      assertThat(Trace.of(Unmarked::new)).containsExactly("outer", "mixin");
    }
    assertThat(Trace.of(Marked::new)).isEmpty();
  }

  @Test
  void anObjectLayersInitRunsWhenItIsApplied() {
    Marked object = new Marked();
    assertThat(Trace.of(() -> Prototypes.mixin(object, Primed.class).close()))
        .containsExactly("mixin");
  }

  static class Exploding extends Mixin<Object> {
    @Init
    void explode() {
      throw new IllegalStateException("boom");
    }

    @Override
    public String toString() {
      return "patched";
    }
  }

  @Test
  void anInitThatThrowsLeavesTheObjectWithoutTheLayer() {
    Marked object = new Marked();
    assertThatThrownBy(() -> Prototypes.mixin(object, Exploding.class)).hasMessage("boom");
    assertThat(object.toString()).contains("Marked@");
  }

  static class WithParameter implements Proto {
    @Init
    void init(int size) {}
  }

  @Test
  void anInitThatFitsNoConstructorIsAnError() {
    assertUnweavable(WithParameter::new, "@Init", "no parameters", "init(int)");
    assertRefused(
        () -> Prototypes.reopen(Marked.class, Named.class), "fits no constructor", "Marked()");
    assertRefused(() -> Prototypes.mixin(new Marked(), Named.class), "object's own layer");
  }

  static class Named extends Mixin<Object> {
    @Init
    void name(CharSequence name) {
      Trace.add("mixin " + name);
    }
  }

  interface Labelled extends Proto {
    @Init
    default void label(Object label) {
      Trace.add("marker " + label);
    }
  }

  @With(Named.class)
  static class Parcel implements Labelled {
    Parcel(String name, long grams, Integer count) {
      name = name.isEmpty() ? "none" : "changed";
      grams++;
    }

    Parcel(String name) {
      this(name + " by default", 5, 1);
    }

    Parcel() {
      this("nameless");
    }

    Parcel(int code) {}

    @Init
    void weigh(String name, double grams, int count) {
      Trace.add(name + " " + grams + " " + count);
    }
  }

  @Test
  void anInitTakesTheLeadingArgumentsAsTheyWerePassed() {
    assertThat(Trace.of(() -> new Parcel("tea", 250, 2)))
        .containsExactly("marker tea", "mixin tea", "tea 250.0 2");
    assertThat(Trace.of(() -> new Parcel(7))).containsExactly("marker 7");
    assertRefused(() -> new Parcel("tea", 1, null), "null cannot be used as int", "weigh(");
  }

  @Test
  void anInitTakesTheArgumentsOfTheFirstChainedConstructorThatItFits() {
    assertThat(Trace.of(Parcel::new))
        .containsExactly("marker nameless", "mixin nameless", "nameless by default 5.0 1");
  }

  enum Size implements Labelled {
    SMALL("s");

    Size(String code) {}
  }

  class Inner implements Labelled {
    Inner(String code) {}
  }

  static class Loaded {
    Loaded(String name, double weight) {}

    Loaded() {
      this("chained", 0);
    }
  }

  @Test
  void anInitSeesOnlyTheArgumentsThatTheSourceDeclares() {
    String captured = toString();
    class Local implements Labelled {
      Local(String code) {}

      Local() {
        captured.length();
      }
    }
    assertThat(
            Trace.of(() -> List.of(Size.SMALL, new Inner("i"), new Local("l"), new Local()).size()))
        .containsExactly("marker s", "marker i", "marker l");
  }

  @Test
  void aPatchOnALoadedClassTakesArgumentsToo() {
    new Loaded();
    try (Patch patch = Prototypes.reopen(Loaded.class, Named.class)) {
      assertThat(Trace.of(() -> List.of(new Loaded("given", 1), new Loaded()).size()))
          .containsExactly("mixin given", "mixin chained");
    }
  }

  static class Lower extends Mixin<Object> {
    Lower() {
      Trace.add("constructed");
    }

    @Init
    void init() {
      Trace.add("lower");
    }
  }

  static class Upper extends Lower {
    @Init
    @Override
    void init() {
      Trace.add("upper");
    }
  }

  @Test
  void aMixinsConstructorAndEachInitOfItsLineRun() {
    try (Patch patch = Prototypes.reopen(Marked.class, Upper.class)) {
      assertThat(Trace.of(Marked::new)).containsExactly("constructed", "lower", "upper");
    }
  }
}
