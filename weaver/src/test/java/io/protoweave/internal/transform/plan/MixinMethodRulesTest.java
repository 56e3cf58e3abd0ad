package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.layerOf;
import static io.protoweave.internal.transform.WeaverDriver.mixinOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertRefused;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertRefusedAtRunTime;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Reopens;
import io.protoweave.Shadow;
import io.protoweave.Static;
import io.protoweave.internal.transform.WeaverDriver;
import java.io.Serializable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Which methods of a mixin override, which are new, and which are refused. */
class MixinMethodRulesTest {
  static class Sorted extends Mixin<Shop> implements Supplier<String> {
    public int price(int count) {
      return helper();
    }

    @Static
    public int open() {
      return 2;
    }

    @Adds
    public void close() {}

    @Override
    public String get() {
      return "";
    }

    @Before("name")
    public void note() {}

    int helper() {
      return 1;
    }
  }

  @Test
  void publicMethodsJoinTheTargetAndHelpersAndAdviceDoNot() {
    LayerPlan layer = layerOf(Shop.class, Sorted.class);
    assertThat(layer.methods())
        .extracting(provided -> provided.slot().spell())
        .containsExactlyInAnyOrder("price(int)", "open()", "close()", "get()");
    assertThat(layer.interfaces()).containsExactly("java/util/function/Supplier");
  }

  static class Counting extends Mixin<Shop> {
    int calls;
  }

  static class Shadowing extends Mixin<Shop> {
    static int shared;
    @Shadow int rate;
  }

  @Test
  void onlyAnInstanceFieldOfItsOwnGivesAMixinState() {
    assertThat(mixinOf(Counting.class).hasState()).isTrue();
    assertThat(mixinOf(Shadowing.class).hasState()).isFalse();
  }

  static class StaticOverride extends Mixin<Shop> {
    @Static
    public int open() {
      return 2;
    }
  }

  @Test
  void aStaticMethodTakesALayerOnTheClassButNotOnAnObject() {
    assertThat(MethodSlot.spell(layerOf(Shop.class, StaticOverride.class).touched()))
        .isEqualTo("open()");
    assertRefused(
        () -> WeaverDriver.objectLayerOf(Shop.class, StaticOverride.class),
        "open() is static",
        "Prototypes.reopen");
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

  static class NoConstructor extends Mixin<Shop> {
    NoConstructor(int any) {}
  }

  static class NeedlessStatic extends Mixin<Shop> {
    @Static
    public String name() {
      return "";
    }
  }

  @Test
  void staticOnTheOverrideOfAnInstanceMethodIsRefused() {
    assertRefusedAtRunTime(
        Shop.class, NeedlessStatic.class, "name() is not static", "Remove @Static");
  }

  static class JavaStatic extends Mixin<Shop> {
    public static int open() {
      return 0;
    }
  }

  static class ForAnotherClass extends Mixin<Thread> {}

  @Reopens("com/acme/Shop")
  static class MalformedTarget extends Mixin<Object> {}

  static class WritesItself extends Mixin<Shop> implements Serializable {
    private static final long serialVersionUID = 1L;

    Object writeReplace() {
      return this;
    }
  }

  static Stream<Arguments> faultyMixins() {
    return Stream.of(
        refusal(
            Typo.class,
            "prise(int) overrides nothing in",
            "Did you mean price(int)?",
            "(MixinMethodRulesTest.java:",
            "@Adds"),
        refusal(WrongParameters.class, "price(long) overrides nothing", "price(int)"),
        refusal(WrongResult.class, "returns long", "Return int"),
        refusal(NotStatic.class, "is static", "Add @Static"),
        refusal(SelfInStatic.class, "uses self"),
        refusal(NoConstructor.class, "no constructor without parameters"),
        refusal(Native.class, "tick() is native"),
        refusal(InheritedStatic.class, "Put the layer on", "ShopBase"),
        refusal(HiddenAdds.class, "Make it public"),
        refusal(JavaStatic.class, "open() is public and static, but not @Static"),
        refusal(ForAnotherClass.class, "is a mixin for java.lang.Thread", "change its T"),
        refusal(MalformedTarget.class, "is not the name of a class"),
        refusal(WritesItself.class, "writeReplace would not be called"),
        refusal(Shop.class, "Shop is not a mixin", "extend Mixin<T>"));
  }

  @ParameterizedTest
  @MethodSource("faultyMixins")
  void aFaultyMixinIsToldWhatToChange(Class<?> mixin, String[] parts) {
    assertRefusedAtRunTime(Shop.class, mixin, parts);
  }
}
