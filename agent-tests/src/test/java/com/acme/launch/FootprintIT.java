package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;

/** What layers cost the JVM in pauses, classes and stack, all counted and none timed. */
class FootprintIT {
  private static List<String> run(Class<?> main, String flag) {
    return Programs.run(main, Project.API, Project.WITH_AGENT, flag).lines();
  }

  static class Batch {
    static class First {
      int value() {
        return 1;
      }
    }

    static class Second {
      int value() {
        return 2;
      }
    }

    static class Third {
      int value() {
        return 3;
      }
    }

    static class OnFirst extends Mixin<First> {
      public int value() {
        return 10 * _super.value();
      }
    }

    static class OnSecond extends Mixin<Second> {
      @After("value")
      int scale(@Result int value) {
        return 10 * value;
      }
    }

    static class OnThird extends Mixin<Third> {
      public int value() {
        return 30;
      }
    }

    static int sum() {
      return new First().value() + new Second().value() + new Third().value();
    }

    public static void main(String[] args) {
      // The first patch in a JVM also changes a class of the JDK.
      Prototypes.reopen(Batch.class, "sum", Invocation::proceed).close();
      System.out.println("before " + sum());
      Prototypes.apply(OnFirst.class, OnSecond.class, OnThird.class);
      System.out.println("after " + sum());
    }
  }

  @Test
  void aPatchOverSeveralClassesStopsTheJvmOnce() {
    assertThat(
            run(Batch.class, "-Xlog:safepoint").stream()
                .dropWhile(line -> !line.startsWith("before"))
                .filter(line -> !line.startsWith("[") || line.contains("\"RedefineClasses\""))
                .map(line -> line.startsWith("[") ? "pause" : line))
        .containsExactly("before 6", "pause", "after 60");
  }

  static class Advised {
    interface Audited extends Proto {
      @Before("price")
      default void audit(int count) {
        System.out.println("audit");
      }
    }

    static class Shop implements Audited {
      int price(int count) {
        return 10 * count;
      }

      @Before("price")
      void check() {
        System.out.println("check");
      }

      @After("price")
      int addTax(@Result int price) {
        return price + 1;
      }
    }

    public static void main(String[] args) {
      System.out.println(new Shop().price(2));
    }
  }

  @Test
  void loadTimeBeforeAndAfterAdviceLoadsNoLinker() {
    assertThat(run(Advised.class, "-Xlog:class+load"))
        .contains("audit", "check", "21")
        .anyMatch(line -> line.contains(" io.protoweave.internal.transform."))
        .noneMatch(line -> line.contains(" io.protoweave.internal.runtime.link."));
  }

  /** Prints how deep a recursion gets before the stack overflows, under each kind of layer. */
  static class Depths {
    private static int depth;
    private static int layers;

    static class Unmarked {
      int descend(int level) {
        depth = level;
        return level < 0 ? 0 : descend(level + 1) + 1;
      }
    }

    static class Marked implements Proto {
      int descend(int level) {
        depth = level;
        return level < 0 ? 0 : descend(level + 1) + 1;
      }

      @Before("descend")
      void enter() {
        layers++;
      }

      @After("descend")
      void leave(int level) {}
    }

    static class Advising extends Mixin<Unmarked> {
      @Before("descend")
      void enter() {
        layers++;
      }

      @After("descend")
      void leave(int level) {}
    }

    static class Wrapping extends Mixin<Unmarked> {
      public int descend(int level) {
        layers++;
        return _super.descend(level);
      }
    }

    static void measure(String name, IntUnaryOperator descend) {
      // The first call links everything, which takes stack too.
      descend.applyAsInt(-1);
      layers = 0;
      try {
        descend.applyAsInt(0);
      } catch (StackOverflowError expected) {
        System.out.println(name + " " + (name.equals("plain") ? depth : Math.min(depth, layers)));
      }
    }

    public static void main(String[] args) {
      measure("plain", new Unmarked()::descend);
      measure("loadTimeAdvice", new Marked()::descend);
      try (Patch patch = Prototypes.reopen(Unmarked.class, Advising.class)) {
        measure("advice", new Unmarked()::descend);
      }
      try (Patch patch = Prototypes.reopen(Unmarked.class, Wrapping.class)) {
        measure("super", new Unmarked()::descend);
      }
    }
  }

  @Test
  void aLayeredRecursionGetsDeepEnoughInTheInterpreter() {
    Map<String, Integer> depths = new HashMap<>();
    for (String line : run(Depths.class, "-Xint")) {
      String[] words = line.split(" ", -1);
      depths.put(words[0], Integer.valueOf(words[1]));
    }
    int plain = depths.get("plain");
    assertThat(depths.get("loadTimeAdvice")).as("%s", depths).isGreaterThanOrEqualTo(plain * 2 / 3);
    assertThat(depths.get("advice")).as("%s", depths).isGreaterThanOrEqualTo(plain * 2 / 3);
    assertThat(depths.get("super")).as("%s", depths).isGreaterThanOrEqualTo(plain / 8);
  }
}
