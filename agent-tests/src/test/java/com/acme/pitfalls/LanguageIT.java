package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Java's less plain kinds of class and method. */
class LanguageIT {
  private static Object shout(Invocation call) throws Throwable {
    return call.proceed() + "!";
  }

  sealed interface Shape permits Square, Circle {
    default String kind() {
      return "shape";
    }
  }

  record Square(int side) implements Shape {}

  record Circle(int radius) implements Shape, Proto {}

  @Test
  void recordsSealedTypesAndDefaultMethodsTakeLayersAndStayWhatTheyAre() {
    try (Patch kind = Prototypes.reopen(Shape.class, "kind", LanguageIT::shout);
        Patch round = Prototypes.reopen(Circle.class, "kind", call -> "round " + call.proceed());
        Patch square = Prototypes.reopen(Square.class, "toString", LanguageIT::shout);
        Patch circle = Prototypes.reopen(Circle.class, "toString", LanguageIT::shout)) {
      assertThat(List.of(new Square(1).kind(), new Circle(1).kind()))
          .containsExactly("shape!", "round shape!");
      assertThat(List.of(new Square(1), new Circle(2)))
          .hasToString("[Square[side=1]!, Circle[radius=2]!]")
          .isEqualTo(List.of(new Square(1), new Circle(2)));
      assertThat(Circle.class.getRecordComponents())
          .extracting(Object::toString)
          .containsExactly("int radius");
      assertThat(Shape.class.getPermittedSubclasses()).containsExactly(Square.class, Circle.class);
    }
  }

  enum Sign {
    PLUS {
      @Override
      String show() {
        return "+" + super.show();
      }
    },
    NONE;

    String show() {
      return name();
    }
  }

  @Test
  void anEnumAndItsConstantsWithBodiesTakeLayers() {
    try (Patch all = Prototypes.reopen(Sign.class, "show", LanguageIT::shout);
        Patch one = Prototypes.mixin(Sign.PLUS, "show", call -> "(" + call.proceed() + ")")) {
      assertThat(Stream.of(Sign.values()).map(Sign::show)).containsExactly("(+PLUS!)", "NONE!");
    }
  }

  @Test
  void adviceOnMethodsThatOnlyThrowOrMergeSiblingTypesLoadsNoClassEarly(@TempDir Path folder) {
    String source =
        """
        import io.protoweave.*;
        public class Main implements Proto {
          static class Left {}
          static class Right {}
          void fail() { throw new IllegalStateException(); }
          String pick(int which) {
            Object chosen = which == 1 ? new Left() : which == 2 ? new Right() : "neither";
            return chosen.toString();
          }
          @Around("*") Object pass(Invocation call) throws Throwable { return call.proceed(); }
          public static void main(String[] args) {
            try { new Main().fail(); } catch (IllegalStateException e) { System.out.println("picked " + new Main().pick(0)); }
          }
        }
        """;
    Java run =
        Java.run(
            Project.WITH_AGENT,
            "-Xlog:class+load",
            "-cp",
            Javac.compile(folder.resolve("classes"), source).toString(),
            "Main");
    assertThat(run.lines())
        .contains("picked neither")
        .anyMatch(line -> line.contains(" Main "))
        .noneMatch(line -> line.matches(".* Main\\$(Left|Right) .*"));
  }

  static class Locked {
    private int count;

    synchronized int next(int step) {
      if (step < 0) {
        throw new IllegalArgumentException();
      }
      synchronized (Locked.class) {
        return Thread.holdsLock(this) ? count += step : -1;
      }
    }

    static class Layer extends Mixin<Locked> {
      public synchronized int next(int step) {
        synchronized (this) {
          return step == 0 ? 0 : _super.next(step);
        }
      }
    }

    public static void main(String[] args) {
      Prototypes.reopen(Locked.class, Layer.class);
      Locked locked = new Locked();
      for (int i = 0; i < 50_000; i++) {
        locked.next(1);
      }
      System.out.println("counted " + locked.next(2));
    }
  }

  @Test
  void synchronizedCodeIsStillCompiledByTheJit() {
    List<String> flags =
        List.of(
            Project.WITH_AGENT,
            "-Xbatch",
            "-XX:-TieredCompilation",
            "-XX:CompileCommand=quiet",
            "-XX:CompileCommand=compileonly,*Locked*::next",
            "-XX:CompileCommand=dontinline,*Locked*::next",
            "-XX:+PrintCompilation",
            "-Xlog:monitormismatch");
    List<String> lines = Java.run(Project.program(Locked.class, flags, new Path[0])).lines();
    assertThat(lines)
        .contains("counted 50002")
        .noneMatch(
            line ->
                line.contains("SKIPPED")
                    || line.contains("mismatch")
                    || line.contains("not compilable"));
    assertThat(lines)
        .anyMatch(line -> line.contains("$Locked::next"))
        .anyMatch(line -> line.contains("Locked$Layer::next"));
  }

  static class Deep implements Proto {
    int depth() {
      return 0;
    }
  }

  static class Deeper extends Mixin<Deep> {
    public int depth() {
      return _super.depth() + 1;
    }
  }

  @Test
  void aMethodTakesHundredsOfLayers() {
    List<Patch> patches = new ArrayList<>();
    for (int i = 0; i < 250; i++) {
      patches.add(Prototypes.reopen(Deep.class, Deeper.class));
      patches.add(Prototypes.reopen(Deep.class, "depth", call -> (int) call.proceed() + 1));
    }
    assertThat(new Deep().depth()).isEqualTo(500);
    patches.forEach(Patch::close);
    assertThat(new Deep().depth()).isZero();
  }
}
