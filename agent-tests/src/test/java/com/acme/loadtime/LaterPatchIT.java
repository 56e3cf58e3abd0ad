package com.acme.loadtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Around;
import io.protoweave.Init;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Load-time layers start out without call sites, and change over to them when they must. Each test
 * has a JVM of its own, so that it decides in which order its classes load and are first called.
 */
class LaterPatchIT {
  private static List<String> run(Class<?> main, String... flags) {
    List<String> all = new ArrayList<>(List.of(flags));
    all.add(Project.WITH_AGENT);
    return Java.run(Project.program(main, all, new Path[0])).lines();
  }

  interface Valued {
    int value();
  }

  static class Base implements Proto, Valued {
    @Override
    public int value() {
      return 0;
    }
  }

  static class AddOne extends Mixin<Valued> {
    public int value() {
      return _super.value() + 1;
    }
  }

  static class AddTen extends Mixin<Valued> {
    public int value() {
      return _super.value() + 10;
    }
  }

  @With(AddOne.class)
  static class Mixed extends Base {}

  static class Wrapped implements Proto, Valued {
    @Override
    public int value() {
      return 0;
    }

    @Around("value")
    Object addOne(Invocation call) throws Throwable {
      return (int) call.proceed() + 1;
    }
  }

  /**
   * Calls two methods in a compiled loop, which reads no volatile field, until both are patched.
   */
  static class Spinning {
    static class OnBase extends Mixin<Base> {
      public int value() {
        return 10;
      }
    }

    static class OnWrapped extends Mixin<Wrapped> {
      public int value() {
        return 11;
      }
    }

    private static String spin(Mixed mixed, Wrapped wrapped, Semaphore warm) {
      for (long round = 0; ; round++) {
        int first = mixed.value();
        int second = wrapped.value();
        int third = mixed.value();
        if (first > second || second > third) {
          return "an old version ran after a new one";
        }
        if (first == 11) {
          return "patched";
        }
        if (round == 5_000_000) {
          warm.release();
        }
      }
    }

    public static void main(String[] args) throws InterruptedException {
      Semaphore warm = new Semaphore(0);
      Thread caller = new Thread(() -> System.out.println(spin(new Mixed(), new Wrapped(), warm)));
      caller.setDaemon(true);
      caller.start();
      warm.acquire();
      Prototypes.apply(OnBase.class, OnWrapped.class);
      caller.join(20_000);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-XX:TieredStopAtLevel=1", "-XX:TieredStopAtLevel=4"})
  void aPatchReachesCompiledCodeAtOneInstant(String compiler) {
    assertThat(run(Spinning.class, compiler, "-Xbatch")).containsExactly("patched");
  }

  static class PatchedFirst {
    public static void main(String[] args) {
      Mixed mixed = new Mixed();
      try (Patch patch = Prototypes.reopen(Base.class, AddTen.class)) {
        System.out.println(mixed.value());
      }
      System.out.println(mixed.value());
    }
  }

  @Test
  void aPatchFromBeforeTheFirstCallCanBeUndone() {
    assertThat(run(PatchedFirst.class)).containsExactly("11", "1");
  }

  /** The agent gives Base an override of {@code toString}, which lies between Named and Object. */
  static class Inherited {
    static class Naming extends Mixin<Object> {
      @Override
      public String toString() {
        return "named " + _super.toString().replaceAll("com\\.acme\\S+", "object");
      }
    }

    @With(Naming.class)
    static class Named extends Base {}

    public static void main(String[] args) {
      Named named = new Named();
      System.out.println(named);
      try (Patch patch =
          Prototypes.reopen(Base.class, "toString", call -> "patched " + call.proceed())) {
        System.out.println(named);
      }
      System.out.println(named);
    }
  }

  @Test
  void aPatchBetweenAMixinAndAnInheritedBodyRunsOnce() {
    assertThat(run(Inherited.class))
        .containsExactly("named object", "named patched object", "named object");
  }

  static class AppliedAgain {
    public static void main(String[] args) {
      Mixed mixed = new Mixed();
      Mixed single = new Mixed();
      System.out.println(mixed.value());
      try (Patch onClass = Prototypes.reopen(Mixed.class, AddOne.class);
          Patch onObject = Prototypes.mixin(single, AddOne.class)) {
        System.out.println(mixed.value() + " " + single.value());
      }
      System.out.println(mixed.value() + " " + single.value());
    }
  }

  @Test
  void aLoadTimeMixinCanBeAPatchToo() {
    assertThat(run(AppliedAgain.class)).containsExactly("1", "2 3", "1 1");
  }

  /** The first call is in the old version of its method when it asks for what is beneath. */
  static class InProgress {
    static class Patching extends Mixin<Valued> {
      static Runnable meanwhile = () -> {};

      public int value() {
        meanwhile.run();
        return _super.value() + 1;
      }
    }

    @With(Patching.class)
    static class Host extends Base {}

    public static void main(String[] args) {
      Host host = new Host();
      System.out.println(host.value());
      Patching.meanwhile = () -> Prototypes.reopen(Base.class, AddTen.class);
      System.out.println(host.value());
    }
  }

  @Test
  void superInACallInProgressFindsTheNewLayer() {
    assertThat(run(InProgress.class)).containsExactly("1", "11");
  }

  public interface Counting extends Proto, IntSupplier {
    class Count {
      int value;
    }

    @Override
    default int getAsInt() {
      return ++_state(Count.class).value;
    }
  }

  static class ManyClasses {
    public static void main(String[] args) {
      List<Counting> all =
          List.of(
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {},
              new Counting() {});
      for (int round = 0; round < 2; round++) {
        System.out.println(all.stream().mapToInt(Counting::getAsInt).sum());
      }
    }
  }

  @Test
  void stateSurvivesMoreClassesThanASiteCanHold() {
    assertThat(run(ManyClasses.class)).containsExactly("10", "20");
  }

  static class OverriddenInit {
    static class Parent implements Proto {
      Parent() {
        this(0);
      }

      Parent(int unused) {}

      @Init
      void ready() {
        System.out.println("parent");
      }
    }

    static class Child extends Parent {
      @Override
      void ready() {
        System.out.println("child");
      }
    }

    public static void main(String[] args) {
      List.of(new Parent(), new Child(), new Parent()).forEach(Object::hashCode);
    }
  }

  @Test
  void anInitMethodRunsItselfAndNotItsOverride() {
    assertThat(run(OverriddenInit.class)).containsExactly("parent", "parent", "parent");
  }
}
