package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import com.acme.support.Trace;
import io.protoweave.Adds;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class SuperIT {
  static class Calc implements Proto {
    String of(int value) {
      return "int " + value;
    }

    String of(long value) {
      return "long " + value;
    }

    String of(Object value) {
      return "object " + (value instanceof Object[] array ? Arrays.toString(array) : value);
    }

    String of(String value) {
      return "string " + value;
    }

    String of(String first, double second) {
      return first + second;
    }

    String join(String... parts) {
      return parts == null ? "null" : String.join("+", parts);
    }

    int sum(int upTo) {
      return upTo == 0 ? 0 : upTo + sum(upTo - 1);
    }

    void read() throws IOException {
      throw new IOException("checked");
    }
  }

  private final Calc calc = new Calc();

  private static <T> T with(Class<? extends Mixin<? super Calc>> mixin, Callable<T> action)
      throws Exception {
    try (Patch patch = Prototypes.reopen(Calc.class, mixin)) {
      return action.call();
    }
  }

  static class Choosing extends Mixin<Calc> {
    public String of(int value) {
      return String.join(
          ",",
          this.<String>_super(value),
          this.<String>_super((short) value),
          this.<String>_super(value * 2L),
          this.<String>_super("s"),
          this.<String>_super(1.5),
          this.<String>_super(value > 0 ? "p" : "n", value > 0 ? value : -1));
    }

    public String of(Object value) {
      return _super(value);
    }
  }

  @Test
  void theShortSpellingPicksTheOverloadThatFitsAndWidens() throws Exception {
    assertThat(with(Choosing.class, () -> calc.of(1)))
        .isEqualTo("int 1,int 1,long 2,string s,object 1.5,p1.0");
  }

  @Test
  void passingAnArgumentOnKeepsTheOverloadWhateverItsRunTimeType() throws Exception {
    assertThat(with(Choosing.class, () -> calc.of((Object) "s"))).isEqualTo("object s");
  }

  static class Lone extends Mixin<Calc> {
    public String join(String... parts) {
      return _super((Object[]) parts) + " " + _super((Object[]) null) + " " + _super("x", "y");
    }

    public String of(Object value) {
      Object[] array = {1, 2};
      return _super(array);
    }

    public String of(String first, double second) {
      Object[] all = {first, 7};
      return _super(all);
    }
  }

  @Test
  void aLoneArrayOrNullIsOneArgumentWhereTheMethodHasOneSuchParameter() throws Exception {
    assertThat(with(Lone.class, () -> calc.join("a", "b"))).isEqualTo("a+b null x+y");
    assertThat(with(Lone.class, () -> calc.of(List.of()))).isEqualTo("object [1, 2]");
    assertThat(with(Lone.class, () -> calc.of("a", 0))).isEqualTo("a7.0");
  }

  static class Widening extends Mixin<Calc> {
    public int sum(int upTo) {
      long wide = _super(0);
      Double boxed = _super(0);
      _super(0);
      Trace.add(wide + " " + boxed);
      return 1;
    }
  }

  @Test
  void theResultIsWidened() {
    try (Patch patch = Prototypes.reopen(Calc.class, Widening.class)) {
      assertThat(Trace.of(() -> calc.sum(3))).containsExactly("0 0.0");
    }
  }

  static final List<Callable<String>> LATER = new ArrayList<>();

  static class Deferring extends Mixin<Calc> {
    public String of(String value) {
      LATER.add(() -> _super("lambda"));
      LATER.add(() -> _super.of(1));
      LATER.add(
          new Callable<>() {
            @Override
            public String call() {
              Supplier<String> nested = () -> _super("inner");
              return nested.get() + " " + _super.of(self == null ? 0L : 2L);
            }
          });
      return "deferred";
    }
  }

  @Test
  void superIsBoundByWhereItIsWrittenEvenLaterOnAnotherThreadAndAfterUndo() throws Exception {
    LATER.clear();
    try (Patch lower = Prototypes.reopen(Calc.class, "of", call -> "[" + call.proceed() + "]")) {
      with(Deferring.class, () -> calc.of("x"));
      try (Patch upper = Prototypes.reopen(Calc.class, "of", call -> "newer")) {
        List<String> results = new ArrayList<>();
        for (Callable<String> later : LATER) {
          results.addAll(Threads.race(1, later));
        }
        assertThat(results)
            .containsExactly("[string lambda]", "[int 1]", "[string inner] [long 2]");
      }
    }
  }

  static class Recursing extends Mixin<Calc> {
    public int sum(int upTo) {
      return _super.sum(upTo) + 100;
    }

    public void read() throws IOException {
      _super();
    }
  }

  @Test
  void underRecursionEachCallPassesTheWholeStack() throws Exception {
    assertThat(with(Recursing.class, () -> calc.sum(3))).isEqualTo(6 + 400);
  }

  @Test
  void checkedExceptionsPassUnwrapped() {
    try (Patch patch = Prototypes.reopen(Calc.class, Recursing.class)) {
      assertThatThrownBy(calc::read).isExactlyInstanceOf(IOException.class);
    }
  }

  static class Adding extends Mixin<Calc> {
    @Adds
    public void ping() {
      _super();
      Trace.add("pinged");
    }

    @Adds
    public int count() {
      return _super();
    }
  }

  @Test
  void withNothingBeneathAVoidMethodDoesNothingAndAnyOtherThrows() {
    try (Patch patch = Prototypes.reopen(Calc.class, Adding.class)) {
      assertThat(Trace.of(() -> Prototypes.send(calc, "ping"))).containsExactly("pinged");
      assertRefused(() -> Prototypes.send(calc, "count"), "nothing to call", "count()");
    }
  }

  static class Own extends Calc {
    @Override
    String of(String value) {
      Supplier<String> lambda = () -> _super(value + "1");
      Object inner =
          new Object() {
            @Override
            public String toString() {
              return _super(value + "2");
            }
          };
      return lambda.get() + " " + inner;
    }

    @Override
    String of(int value) {
      return _super(value, value, value);
    }
  }

  @Test
  void aClassesOwnMethodReachesItsSuperclassFromLambdasAndInnerClasses() {
    assertThat(new Own().of("x")).isEqualTo("string x1 string x2");
  }

  @Test
  void argumentsThatFitNoOverloadAreRefusedByName() {
    assertRefused(
        () -> new Own().of(1),
        "_super(int, int, int) fits none of",
        "of(String, double)",
        "Own.of(int)");
  }

  static class InConstructor implements Proto {
    InConstructor() {
      _super();
    }
  }

  @Test
  void superInAConstructorIsAnError() {
    assertUnweavable(InConstructor::new, "in no single method", "InConstructor() (SuperIT.java:");
  }

  @Test
  void superFromOutsideTheMarkedTypeIsAnError() {
    Function<Calc, Object> outside = other -> other._super();
    assertRefused(() -> outside.apply(calc), "_super", "not woven");
  }

  static class Pair {
    String first() {
      return "first";
    }

    String second() {
      return "second";
    }

    @Override
    public String toString() {
      return "pair";
    }
  }

  static class Crossing extends Mixin<Pair> {
    public String first() {
      return _super.second();
    }
  }

  @Test
  void aLinkedSuperCallNeverMeetsLayersThatComeAboveItLater() {
    Pair pair = new Pair();
    try (Patch lower = Prototypes.reopen(Pair.class, Crossing.class)) {
      assertThat(pair.first()).isEqualTo("second");
      try (Patch upper = Prototypes.mixin(pair, "second", call -> "above")) {
        assertThat(pair.first()).isEqualTo("second");
      }
    }
  }

  static class Outer extends Pair implements Proto {
    @Override
    String first() {
      return new Outer() {
        @Override
        public String toString() {
          return Outer.this._super();
        }
      }.toString();
    }
  }

  @Test
  void superOnTheOuterObjectCallsTheOuterMethod() {
    assertThat(new Outer().first()).isEqualTo("first");
  }

  static class Boxing extends Mixin<Calc> {
    public String of(String value) {
      Integer boxed = Integer.valueOf(value);
      return _super(boxed);
    }
  }

  @Test
  void anOverloadThatNeedsNoUnboxingGoesFirst() throws Exception {
    assertThat(with(Boxing.class, () -> calc.of("1"))).isEqualTo("object 1");
  }
}
