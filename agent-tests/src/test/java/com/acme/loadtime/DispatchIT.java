package com.acme.loadtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Threads;
import com.acme.support.Trace;
import io.protoweave.Adds;
import io.protoweave.Before;
import io.protoweave.Dispatch;
import io.protoweave.Interceptor;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DispatchIT {
  static class Base implements Proto {
    String show(String first, String second) {
      return "two";
    }
  }

  static class Printer extends Base {
    @Dispatch
    String show(Object... args) {
      return "fallback " + args.length;
    }

    String show() {
      return "none";
    }

    String show(int value) {
      return "int";
    }

    String show(double value) {
      return "double";
    }

    String show(CharSequence value) {
      return "chars";
    }

    private String show(String value) {
      return "string";
    }
  }

  static class Fancy extends Printer {
    String show(List<?> value) {
      return "list";
    }
  }

  private static String show(Printer printer, Object... args) {
    return printer.show(args);
  }

  @Test
  void theArgumentCountPicksTheMethodAndTheOwnBodyTakesTheRest() {
    assertThat(show(new Printer())).isEqualTo("none");
    assertThat(show(new Printer(), "a", "b")).isEqualTo("two");
    assertThat(show(new Printer(), 1, 2, 3)).isEqualTo("fallback 3");
    assertThat(show(new Printer(), true)).isEqualTo("fallback 1");
  }

  @Test
  void theMostSpecificOverloadForTheRunTimeTypesWins() {
    Printer printer = new Printer();
    assertThat(
            Stream.of("s", new StringBuilder(), 1, (short) 1, 'c', 1L, 1f, null)
                .map(value -> show(printer, value)))
        .containsExactly("string", "chars", "int", "int", "int", "double", "double", "string");
  }

  static class Booleans extends Mixin<Printer> {
    @Adds
    public String show(boolean value) {
      return "boolean";
    }
  }

  @Test
  void itSeesWhatTheObjectHasAtThatMoment() {
    Printer printer = new Printer();
    assertThat(show(new Fancy(), List.of())).isEqualTo("list");
    try (Patch patch = Prototypes.mixin(printer, Booleans.class)) {
      assertThat(show(printer, true)).isEqualTo("boolean");
      assertThat(show(new Printer(), true)).isEqualTo("fallback 1");
    }
    try (Patch patch = Prototypes.reopen(Printer.class, Booleans.class)) {
      assertThat(show(new Fancy(), true)).isEqualTo("boolean");
    }
    assertThat(show(printer, true)).isEqualTo("fallback 1");
  }

  @Test
  void aTieIsAnError() {
    assertRefused(
        () -> show(new Fancy(), (Object) null), "show(null)", "equally well", "show(List)");
  }

  @Test
  void adviceRunsOnceForEachCall() {
    Printer printer = new Printer();
    Interceptor log =
        call -> {
          Trace.add(Arrays.deepToString(call.args()));
          return call.proceed();
        };
    try (Patch advice = Prototypes.reopen(Printer.class, "show", log);
        Patch later = Prototypes.reopen(Printer.class, Booleans.class)) {
      assertThat(Trace.of(() -> show(printer, 1))).containsExactly("[1]");
      assertThat(Trace.of(() -> show(printer, 1, 2, 3))).containsExactly("[[1, 2, 3]]");
      assertThat(Trace.of(() -> show(printer, true))).containsExactly("[[true]]");
    }
  }

  interface Area extends Proto {
    @Dispatch
    default double area(Object... sides) {
      return -1;
    }
  }

  static class Shapes implements Area {
    int area(int side) {
      return side * side;
    }

    @Before("area")
    void count() {
      Trace.add("area");
    }

    @Dispatch
    static String parse(Object... args) {
      return "other";
    }

    static String parse(String text) {
      return "text";
    }
  }

  @Test
  void aMarkerMayBringTheDispatcherAndTheResultIsWidened() {
    Area area = new Shapes();
    assertThat(Trace.of(() -> Trace.add(area.area(3)))).containsExactly("area", "9.0");
    assertThat(Trace.of(() -> Trace.add(area.area()))).containsExactly("area", "-1.0");
  }

  @Test
  void staticMethodsDispatchToo() {
    assertThat(Shapes.parse((Object) "x")).isEqualTo("text");
    assertThat(Shapes.parse(1)).isEqualTo("other");
  }

  static class Greeter extends Mixin<Object> {
    private final String fallback = "who" + "?".repeat(1);

    @Adds
    @Dispatch
    public String greet(Object... args) {
      return fallback;
    }

    @Adds
    public String greet(String name) {
      return "hello " + name;
    }
  }

  @Test
  void aLayerMayBringTheDispatcher() {
    Base object = new Base();
    try (Patch lower = Prototypes.mixin(object, Greeter.class);
        Patch upper = Prototypes.mixin(object, "toString", Invocation::proceed)) {
      assertThat(Prototypes.<String>send(object, "greet", "ann")).isEqualTo("hello ann");
      assertThat(Prototypes.<String>send(object, "greet", 1, 2)).isEqualTo("who?");
    }
  }

  static class Guarded extends Printer {
    @Override
    String show(Object... args) {
      Trace.add("override");
      return args.length > 1 ? "refused" : super.show(args);
    }

    @Before("show")
    void guard() {
      Trace.add("guard");
    }
  }

  static class OverridesOverload extends Shapes {
    @Override
    int area(int side) {
      return 0;
    }
  }

  @Test
  void adviceRunsFirstAndOnceWhereTheDispatcherOrItsOverloadIsOverridden() {
    assertThat(Trace.of(() -> show(new Guarded(), 1))).containsExactly("guard", "override");
    assertThat(Trace.of(() -> show(new Guarded(), 1, 2))).containsExactly("guard", "override");
    assertThat(Trace.of(() -> new OverridesOverload().area((Object) 1))).containsExactly("area");
  }

  static class Extends extends Shapes {
    @Override
    int area(int side) {
      Trace.add("override");
      return side == 0 ? 0 : this.<Integer>_super(side) + (side == 2 ? super.area(1) : 0);
    }
  }

  @Test
  void aSuperclasssAdviceRunsOnceWhereTheChosenOverrideCallsSuper() {
    Extends shapes = new Extends();
    assertThat(Trace.of(() -> Trace.add(shapes.area((Object) 3))))
        .containsExactly("area", "override", "9.0");
    assertThat(Trace.of(() -> shapes.area((Object) 0))).containsExactly("area", "override");
    // A direct call, and a second call of super, are calls of their own.
    assertThat(Trace.of(() -> shapes.area(3))).containsExactly("override", "area");
    assertThat(Trace.of(() -> shapes.area((Object) 2))).containsExactly("area", "override", "area");
  }

  static class Doubling extends Mixin<Shapes> {
    public int area(int side) {
      return 2 * _super.area(side);
    }
  }

  @Test
  void adviceRunsOnceWhereAPatchCoversTheChosenOverload() {
    Shapes shapes = new Shapes();
    Interceptor log =
        call -> {
          Trace.add("layer");
          return call.proceed();
        };
    try (Patch advice = Prototypes.reopen(Shapes.class, "area", log);
        Patch above = Prototypes.reopen(Shapes.class, Doubling.class)) {
      assertThat(Trace.of(() -> Trace.add(shapes.area((Object) 3))))
          .containsExactly("layer", "area", "18.0");
    }
  }

  @Test
  void overloadsThatComeAndGoDoNotDisturbOtherCalls() throws Exception {
    Printer printer = new Printer();
    AtomicInteger rounds = new AtomicInteger(-1);
    List<Set<String>> results =
        Threads.race(
            2,
            () -> {
              boolean patches = rounds.compareAndSet(-1, 0);
              Set<String> seen = new HashSet<>();
              while ((patches ? rounds.incrementAndGet() : rounds.get()) < 1500) {
                if (patches) {
                  Prototypes.reopen(Printer.class, Booleans.class).close();
                }
                seen.add(
                    patches
                        ? "int int"
                        : show(printer, 1) + " " + Prototypes.send(printer, "show", 1));
              }
              return seen;
            });
    assertThat(results).containsOnly(Set.of("int int"));
  }
}
