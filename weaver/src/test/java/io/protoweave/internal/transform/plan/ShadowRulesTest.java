package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.layerOf;
import static io.protoweave.internal.transform.WeaverDriver.mixinOf;
import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertRefusedAtRunTime;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Mixin;
import io.protoweave.Shadow;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.objectweb.asm.Type;

class ShadowRulesTest {
  static class Parent {
    private String label;
    private static long made;

    private String secret() {
      return label;
    }
  }

  static class Child extends Parent {
    int label;
  }

  static class OfParent extends Mixin<Parent> {
    @Shadow CharSequence label;
    @Shadow long made;

    @Shadow
    native Object secret();
  }

  @Test
  void aFieldOfTheMixinsTGoesBeforeASubclassesNamesake() {
    FieldInfo field =
        ShadowRules.field(
            mixinOf(OfParent.class),
            planOf(Child.class).table(),
            "label",
            Type.getType(CharSequence.class));
    assertThat(field.owner()).isEqualTo(Types.nameOf(Parent.class));
  }

  @Test
  void aShadowMayHaveAWiderTypeAndStandForAPrivateOrStaticMember() {
    MixinInfo mixin = layerOf(Child.class, OfParent.class).mixin();
    assertThat(mixin.shadowFields()).extracting(FieldInfo::name).containsExactly("label", "made");
    assertThat(
            ShadowRules.method(planOf(Parent.class).table(), mixin.shadowMethods().get(0))
                .qualified())
        .endsWith("$Parent.secret()");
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

  static class MethodTypo extends Mixin<Shop> {
    @Shadow
    native int prise(int count);
  }

  static class MethodResult extends Mixin<Shop> {
    @Shadow
    native long price(int count);
  }

  static class StaticForInstance extends Mixin<Shop> {
    @Shadow static int rate;
  }

  static class StaticOutsideT extends Mixin<Object> {
    @Shadow
    static native int open();
  }

  static Stream<Arguments> faultyShadows() {
    return Stream.of(
        refusal(ShadowTypo.class, "stands for no field", "Did you mean rate?"),
        refusal(ShadowType.class, "Write @Shadow int rate"),
        refusal(ShadowConstant.class, "constant"),
        refusal(ShadowInitialised.class, "would overwrite", "@Init"),
        refusal(FinalShadowInitialised.class, "would overwrite", "can only read it"),
        refusal(WritesFinal.class, "limit is final"),
        refusal(Requires.class, "first()", "second()"),
        refusal(MethodTypo.class, "prise(int) stands for no method", "Did you mean price(int)?"),
        refusal(MethodResult.class, "returns long", "Return int"),
        refusal(StaticForInstance.class, "does not match int rate"),
        refusal(StaticOutsideT.class, "a member of the mixin's T", "Remove static"));
  }

  @ParameterizedTest
  @MethodSource("faultyShadows")
  void aShadowThatCannotStandForItsMemberIsRefused(Class<?> mixin, String[] parts) {
    assertRefusedAtRunTime(Shop.class, mixin, parts);
  }
}
