package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Reopens;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A refused patch says what, where and what instead, and changes nothing. */
class RefusalIT {
  abstract static class Base implements Proto {
    abstract void run();

    static void shared() {}
  }

  static class Shop extends Base {

    int price(int count) {
      return count;
    }

    String name() {
      return "shop";
    }

    static int open() {
      return 1;
    }

    native void tick();

    @Override
    void run() {}
  }

  static class Good extends Mixin<Shop> {
    public String name() {
      return "changed";
    }
  }

  static class Typo extends Mixin<Shop> {
    public int prise(int count) {
      return 0;
    }
  }

  static class NoConstructor extends Mixin<Shop> {
    NoConstructor(int any) {}
  }

  /** One fault that needs the target and one that does not. The weaver's tests have the others. */
  static Stream<Arguments> faultyMixins() {
    return Stream.of(
        refusal(
            Typo.class,
            "prise(int) overrides nothing in",
            "Did you mean price(int)?",
            "(RefusalIT.java:",
            "@Adds"),
        refusal(NoConstructor.class, "no constructor without parameters"));
  }

  private static Arguments refusal(Class<? extends Mixin<Shop>> mixin, String... parts) {
    return Arguments.of(mixin, parts);
  }

  @ParameterizedTest
  @MethodSource("faultyMixins")
  void aFaultyMixinTakesTheWholePatchWithIt(Class<? extends Mixin<Shop>> mixin, String[] parts) {
    Shop shop = new Shop();
    assertRefused(() -> Prototypes.reopen(Shop.class, Good.class, mixin), parts);
    assertRefused(() -> Prototypes.mixin(shop, Good.class, mixin), parts);
    assertThat(shop.name()).isEqualTo("shop");
  }

  @Test
  void anInterceptorMustMatchAMethodThatCallsCanReach() {
    assertRefused(
        () -> Prototypes.reopen(Shop.class, "nmae", Invocation::proceed), "Did you mean name()");
    assertRefused(() -> Prototypes.reopen(Shop.class, "get*", Invocation::proceed), "wildcard");
    assertRefused(() -> Prototypes.reopen(Base.class, "run", Invocation::proceed), "abstract");
    assertRefused(
        () -> Prototypes.mixin(new Shop(), "open", Invocation::proceed), "static", "reopen");
  }

  @Test
  void adviceOnAConstructorPointsToInit() {
    assertRefused(
        () -> Prototypes.reopen(Shop.class, "<init>", Invocation::proceed),
        "take no advice",
        "@Init");
    assertRefused(() -> Prototypes.reopen(Shop.class, "Shop", Invocation::proceed), "@Init");
    assertRefused(
        () -> Prototypes.reopen(Shop.class, BeforeConstructor.class),
        "@Before names \"<init>\"",
        "@Init");
    assertRefused(
        () -> Prototypes.reopen(Shop.class, "<clinit>", Invocation::proceed), "take no advice");
  }

  static class BeforeConstructor extends Mixin<Shop> {
    @Before("<init>")
    void note() {}
  }

  @Test
  void aWildcardOverMethodsWithoutABodySaysSo() {
    assertRefused(
        () -> Prototypes.reopen(Base.class, "*", Invocation::proceed),
        "have no body: run()",
        "classes that implement");
    assertRefused(
        () -> Prototypes.reopen(Shop.class, "ti*", Invocation::proceed), "have no body: tick()");
  }

  static class Anywhere extends Mixin<Object> {}

  @Reopens("com.acme.Absent")
  static class Nowhere extends Mixin<Object> {}

  @Test
  void applyNeedsATargetThatExists() {
    assertRefused(() -> Prototypes.apply(Anywhere.class), "which class", "@Reopens");
    assertRefused(() -> Prototypes.apply(Nowhere.class), "com.acme.Absent cannot be found");
  }

  @Test
  void missingArgumentsAreNamed() {
    assertRefused(() -> Prototypes.reopen(Shop.class), "No mixin");
    assertRefused(() -> Prototypes.reopen(Shop.class, "name", null), "body is null");
    assertRefused(() -> Prototypes.mixin(new int[0], "toString", Invocation::proceed), "int[]");
  }

  static class UsesSelf extends Mixin<Shop> {
    public String name() {
      return self.toString();
    }
  }

  @Test
  void aMixinMadeWithNewHasNoTarget() {
    assertRefused(new UsesSelf()::name, "not made by the agent");
  }

  static class Greeter {
    String greet() {
      return "hello";
    }
  }

  static class Loud extends Mixin<Greeter> {
    public String greet() {
      return _super.greet() + "!";
    }
  }

  @Test
  void aLayerOnAMixinsOwnMethodIsRefused() {
    assertRefused(
        () -> Prototypes.reopen(Loud.class, "greet", call -> "never"),
        "greet()",
        "belongs to a mixin");
  }
}
