package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Methods;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.WeaveException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class MethodsIT {
  static class Calculator {
    int add(int first, int second) {
      return first + second;
    }

    int twice(int value) {
      return 2 * value;
    }

    String show(Object value) {
      return "<" + value + ">";
    }

    void fail() throws IOException {
      throw new IOException("failed");
    }

    Object same(Object value) {
      return value;
    }

    CompletableFuture<String> later() {
      return CompletableFuture.supplyAsync(() -> "later");
    }

    static String greet(String name) {
      return "hello " + name;
    }

    void fetch(boolean works, BiConsumer<Throwable, String> done) {
      new Thread(() -> done.accept(works ? null : new IOException("lost"), "found")).start();
    }
  }

  interface Custom {
    long apply(short value);

    default long again(short value) {
      return apply((short) apply(value));
    }
  }

  private final Calculator calculator = new Calculator();

  @Test
  void aProxyIsAnyFunctionalInterfaceWithItsFirstArgumentsBound() {
    IntUnaryOperator plusOne = Methods.proxy(IntUnaryOperator.class, calculator, "add", 1);
    Function<String, String> greet = Methods.proxy(Function.class, Calculator.class, "greet");
    Supplier<String> ofNull = Methods.proxy(Supplier.class, calculator, "show", (Object) null);
    Comparator<Integer> order = Methods.proxy(Comparator.class, calculator, "add");
    assertThat(plusOne.applyAsInt(2)).isEqualTo(3);
    assertThat(greet.apply("you")).isEqualTo("hello you");
    assertThat(ofNull.get()).isEqualTo("<null>");
    assertThat(order.compare(1, 2)).isEqualTo(3);
    assertThat(Methods.proxy(Custom.class, calculator, "twice").again((short) 2)).isEqualTo(8);
    assertThatThrownBy(Methods.proxy(Runnable.class, calculator, "fail")::run)
        .isInstanceOf(IOException.class);
  }

  @Test
  void aProxySeesLaterLayers() {
    IntSupplier four = Methods.proxy(IntSupplier.class, calculator, "twice", 2);
    try (Patch patch = Prototypes.mixin(calculator, "twice", call -> 0)) {
      assertThat(four.getAsInt()).isZero();
    }
    assertThat(four.getAsInt()).isEqualTo(4);
  }

  @Test
  void severalNamesFormAPipeline() {
    BiFunction<Integer, Integer, String> pipeline =
        Methods.pipeline(BiFunction.class, calculator, "add", "twice", "show");
    assertThat(pipeline.apply(1, 2)).isEqualTo("<6>");
  }

  @Test
  void whatCannotWorkFailsAtOnce() {
    assertRefused(
        () -> Methods.proxy(Runnable.class, calculator, "twise"),
        "no method named \"twise\"",
        "Did you mean twice(int)?");
    assertRefused(
        () -> Methods.pipeline(Runnable.class, calculator, "twice", "absent"), "\"absent\"");
    assertRefused(
        () -> Methods.proxy(Runnable.class, Calculator.class, "twice"), "no static method");
    assertRefused(
        () -> Methods.proxy(List.class, calculator, "twice"), "List is not a functional interface");
    assertRefused(
        Methods.proxy(IntSupplier.class, calculator, "show", 1)::getAsInt,
        "String cannot be used as int",
        "Calculator.show");
  }

  private static <T> T await(CompletableFuture<T> future) throws Exception {
    return future.get(60, TimeUnit.SECONDS);
  }

  @Test
  void stagesAmongTheArgumentsAreAwaited() throws Exception {
    CompletableFuture<Integer> second = new CompletableFuture<>();
    CompletableFuture<Integer> sum = Methods.async(calculator, "add", 1, second);
    assertThat(sum).isNotDone();
    second.complete(2);
    assertThat(await(sum)).isEqualTo(3);
    assertThat(await(Methods.<String>async(calculator, "later"))).isEqualTo("later");
    assertThat(
            await(
                Methods.<String>async(
                    Calculator.class, "greet", CompletableFuture.completedStage("you"))))
        .isEqualTo("hello you");
  }

  @Test
  void stagesInsideContainersAreAwaitedAndTheCallersContainersStay() throws Exception {
    CompletableFuture<Integer> stage = new CompletableFuture<>();
    List<Object> list = new ArrayList<>(List.of(0, stage));
    Map<String, Object> map = new HashMap<>(Map.of("list", list, "direct", stage));
    CompletableFuture<Object> result = Methods.async(calculator, "same", map);
    stage.complete(1);
    assertThat(await(result)).isEqualTo(Map.of("list", List.of(0, 1), "direct", 1));
    assertThat(map).isEqualTo(Map.of("list", List.of(0, stage), "direct", stage));
    List<Object> cycle = new ArrayList<>();
    cycle.add(cycle);
    assertThat(await(Methods.async(calculator, "same", cycle)) == cycle).isTrue();
  }

  @Test
  void stagesInsideAStagesValueAreAwaitedAndThatValueStays() throws Exception {
    CompletableFuture<Object> outer = new CompletableFuture<>();
    CompletableFuture<Object> inner = new CompletableFuture<>();
    List<Object> list = new ArrayList<>(List.of(0, Map.of("key", inner)));
    CompletableFuture<Object> result = Methods.async(calculator, "same", outer);
    outer.complete(list);
    inner.complete(CompletableFuture.completedFuture(List.of(CompletableFuture.completedStage(1))));
    assertThat(await(result)).isEqualTo(List.of(0, Map.of("key", List.of(1))));
    assertThat(list).containsExactly(0, Map.of("key", inner));
    List<Object> plain = new ArrayList<>(List.of(1));
    assertThat(
            await(
                Methods.<Object>async(
                    calculator, "same", CompletableFuture.completedFuture(plain))))
        .isSameAs(plain);
  }

  @Test
  void aLongChainOfStagesIsAwaitedAndAFailureOrALoopInsideOneFailsTheFuture() throws Exception {
    Object chain = 21;
    for (int i = 0; i < 20_000; i++) {
      chain = CompletableFuture.completedFuture(chain);
    }
    assertThat(await(Methods.<Integer>async(calculator, "twice", chain))).isEqualTo(42);
    IOException failure = new IOException("inner");
    Object failing =
        CompletableFuture.completedFuture(List.of(CompletableFuture.failedFuture(failure)));
    assertThatThrownBy(() -> await(Methods.async(calculator, "same", failing)))
        .cause()
        .isSameAs(failure);
    CompletableFuture<Object> loop = new CompletableFuture<>();
    loop.complete(loop);
    assertThatThrownBy(() -> await(Methods.async(calculator, "same", loop)))
        .cause()
        .hasMessageContaining("itself");
  }

  @Test
  void aThrowOrAFailedArgumentFailsTheFuture() {
    IOException failure = new IOException("argument");
    assertThatThrownBy(() -> await(Methods.async(calculator, "fail")))
        .cause()
        .isInstanceOf(IOException.class)
        .hasMessage("failed");
    assertThatThrownBy(
            () ->
                await(
                    Methods.async(
                        calculator,
                        "add",
                        new CompletableFuture<>(),
                        CompletableFuture.failedFuture(failure))))
        .cause()
        .isSameAs(failure);
    assertThatThrownBy(() -> await(Methods.async(calculator, "absent")))
        .cause()
        .isInstanceOf(WeaveException.class);
  }

  @Test
  void aTrailingCallbackEndsTheFuture() throws Exception {
    assertThat(
            await(
                Methods.<String>asyncWithCallback(
                    calculator, "fetch", CompletableFuture.completedFuture(true))))
        .isEqualTo("found");
    assertThatThrownBy(() -> await(Methods.asyncWithCallback(calculator, "fetch", false)))
        .cause()
        .hasMessage("lost");
  }
}
