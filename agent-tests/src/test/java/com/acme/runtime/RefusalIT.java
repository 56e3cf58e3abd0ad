package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Reopens;
import io.protoweave.Shadow;
import io.protoweave.Static;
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
    private final int limit = Integer.parseInt("3");
    private int rate;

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

  static class WrongParameters extends Mixin<Shop> {
    public int price(long count) {
      return 0;
    }
  }

  static class WrongResult extends Mixin<Shop> {
    public long price(int count) {
      return 0;
    }
  }

  static class NotStatic extends Mixin<Shop> {
    public int open() {
      return 0;
    }
  }

  static class SelfInStatic extends Mixin<Shop> {
    @Static
    public int open() {
      return self.price(1);
    }
  }

  static class AmbiguousStatic extends Mixin<Shop> {
    @Static
    public int open() {
      return _super.open() + Shop.open() > 0 ? Shop.open() : 0;
    }
  }

  static class StoresSuper extends Mixin<Shop> {
    public int price(int count) {
      Shop below = _super;
      return below.price(count);
    }
  }

  static class PassesSuperFromInnerClass extends Mixin<Shop> {
    public String name() {
      return new Object() {
        @Override
        public String toString() {
          return String.valueOf(_super);
        }
      }.toString();
    }
  }

  static class SuperInHelper extends Mixin<Shop> {
    private void helper() {
      _super();
    }
  }

  static class WrongArguments extends Mixin<Shop> {
    public int price(int count) {
      return _super("one", count);
    }
  }

  static class WrongUseOfResult extends Mixin<Shop> {
    public String name() {
      int length = _super();
      return "" + length;
    }
  }

  static class ShadowTypo extends Mixin<Shop> {
    @Shadow int rat;
  }

  static class ShadowType extends Mixin<Shop> {
    @Shadow long rate;
  }

  static class ShadowConstant extends Mixin<Shop> {
    @Shadow final int limit = 0;
  }

  static class ShadowInitialised extends Mixin<Shop> {
    @Shadow int rate = 1;
  }

  static class FinalShadowInitialised extends Mixin<Shop> {
    @Shadow int limit = 5;
  }

  static class WritesFinal extends Mixin<Shop> {
    @Shadow int limit;

    public void run() {
      limit = 5;
    }
  }

  abstract static class Requires extends Mixin<Shop> {
    abstract void first();

    public abstract void second();
  }

  static class NoConstructor extends Mixin<Shop> {
    NoConstructor(int any) {}
  }

  static class Native extends Mixin<Shop> {
    public void tick() {}
  }

  static class InheritedStatic extends Mixin<Shop> {
    @Static
    public void shared() {}
  }

  static class HiddenAdds extends Mixin<Shop> {
    @Adds
    void extra() {}
  }

  static Stream<Arguments> faultyMixins() {
    return Stream.of(
        refusal(
            Typo.class,
            "prise(int) overrides nothing in",
            "Did you mean price(int)?",
            "(RefusalIT.java:",
            "@Adds"),
        refusal(WrongParameters.class, "price(long) overrides nothing", "price(int)"),
        refusal(WrongResult.class, "returns long", "Return int"),
        refusal(NotStatic.class, "is static", "Add @Static"),
        refusal(SelfInStatic.class, "uses self"),
        refusal(AmbiguousStatic.class, "which of these static calls"),
        refusal(StoresSuper.class, "_super field is stored", "price(int) (RefusalIT.java:"),
        refusal(PassesSuperFromInnerClass.class, "passed on", "toString()"),
        refusal(SuperInHelper.class, "helper() overrides nothing", "_super.price(count)"),
        refusal(WrongArguments.class, "_super(String, int) fits none of price(int)"),
        refusal(WrongUseOfResult.class, "returns String, but is used as int"),
        refusal(ShadowTypo.class, "stands for no field", "Did you mean rate?"),
        refusal(ShadowType.class, "Write @Shadow int rate"),
        refusal(ShadowConstant.class, "constant"),
        refusal(ShadowInitialised.class, "would overwrite", "@Init"),
        refusal(FinalShadowInitialised.class, "would overwrite", "can only read it"),
        refusal(WritesFinal.class, "limit is final"),
        refusal(Requires.class, "first()", "second()"),
        refusal(NoConstructor.class, "no constructor without parameters"),
        refusal(Native.class, "tick() is native"),
        refusal(InheritedStatic.class, "Put the layer on", "Base"),
        refusal(HiddenAdds.class, "Make it public"));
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
}
