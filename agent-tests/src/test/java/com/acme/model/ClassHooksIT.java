package com.acme.model;

import static io.protoweave.ClassHook.On.INCLUDED;
import static io.protoweave.ClassHook.On.REMOVED;
import static io.protoweave.ClassHook.On.SUBCLASSED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import com.acme.support.Trace;
import io.protoweave.Adds;
import io.protoweave.ClassHook;
import io.protoweave.Classes;
import io.protoweave.Init;
import io.protoweave.Introspection;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ClassHooksIT {
  static class Listening extends Mixin<Object> {
    @ClassHook(INCLUDED)
    public static void included(Class<?> type) {
      Trace.add("in " + type.getSimpleName() + " " + Introspection.can(type, "extra"));
    }

    @ClassHook(REMOVED)
    static void removed(Class<?> type) {
      Trace.add("out " + type.getSimpleName() + " " + Introspection.can(type, "extra"));
    }

    @Adds
    public void extra() {}
  }

  interface Tracked extends Proto {
    @ClassHook(INCLUDED)
    private static void included(Class<?> type) {
      Trace.add("tracked " + type.getSimpleName());
    }
  }

  @With(Listening.class)
  static class Base implements Tracked {
    static {
      Trace.add("initialised");
    }

    @ClassHook(SUBCLASSED)
    static void heard(Class<?> subclass) {
      Trace.add("subclass " + subclass.getSimpleName());
    }
  }

  static class Child extends Base {}

  static class Grandchild extends Child {}

  @Test
  void loadTimeLayersAndAncestorsHearOnceOfAnInitialisedClass() {
    assertThat(Trace.of(() -> List.of(new Grandchild(), new Grandchild(), new Base())))
        .containsExactly(
            "initialised", "tracked Base", "in Base true", "subclass Child", "subclass Grandchild");
  }

  static class Plain {}

  @Test
  void aMixinHearsWhenAPatchIncludesAndRemovesIt() {
    assertThat(
            Trace.of(
                () -> {
                  Patch patch = Prototypes.reopen(Plain.class, Listening.class);
                  patch.close();
                  patch.close();
                  Prototypes.mixin(new Plain(), Listening.class).close();
                }))
        .containsExactly("in Plain true", "out Plain false");
  }

  static class Objecting extends Mixin<Object> {
    @ClassHook(INCLUDED)
    static void included(Class<?> type) {
      throw new IllegalStateException("no");
    }
  }

  @Test
  void aThrowUndoesThePatch() {
    assertThat(
            Trace.of(
                () ->
                    assertThatThrownBy(
                            () -> Prototypes.reopen(Plain.class, Listening.class, Objecting.class))
                        .hasMessage("no")))
        .containsExactly("in Plain true", "out Plain false");
  }

  static class Counted implements Proto {
    @Init
    void count() {
      Classes.state(getClass(), AtomicInteger.class).incrementAndGet();
    }
  }

  static class AlsoCounted extends Counted {}

  @Test
  void eachSubclassCountsForItselfAlsoUnderARace() throws Exception {
    Threads.race(8, AlsoCounted::new);
    new Counted();
    assertThat(Classes.state(AlsoCounted.class, AtomicInteger.class)).hasValue(8);
    assertThat(Classes.state(Counted.class, AtomicInteger.class)).hasValue(1);
  }
}
