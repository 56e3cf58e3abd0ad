package com.acme.loadtime;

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
  void anInitWithParametersIsAnError() {
    assertUnweavable(WithParameter::new, "@Init", "no parameters", "init(int)");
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
