package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.layerOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertRefusedAtRunTime;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Static;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class SuperRulesTest {
  static class BothSpellings extends Mixin<Shop> {
    public int price(int count) {
      Supplier<Integer> later = () -> _super(count);
      return later.get() + _super.name().length();
    }
  }

  @Test
  void aCallInALambdaBelongsToTheMethodAroundIt() {
    assertThat(layerOf(Shop.class, BothSpellings.class).mixin().superCalls())
        .extracting(
            call ->
                call.spelling() == SuperCall.Spelling.TYPED
                    ? "typed " + call.name()
                    : "in " + call.caller().spell())
        .containsExactlyInAnyOrder("typed name", "in price(int)");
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

  static class SuperInAdvice extends Mixin<Shop> {
    @Before("name")
    public void note() {
      _super();
    }
  }

  static class SuperInConstructor extends Mixin<Shop> {
    SuperInConstructor() {
      _super();
    }
  }

  static Stream<Arguments> faultyCalls() {
    return Stream.of(
        refusal(AmbiguousStatic.class, "which of these static calls"),
        refusal(StoresSuper.class, "_super field is stored", "price(int) (SuperRulesTest.java:"),
        refusal(PassesSuperFromInnerClass.class, "passed on", "toString()"),
        refusal(SuperInHelper.class, "helper() overrides nothing", "_super.price(count)"),
        refusal(WrongArguments.class, "_super(String, int) fits none of price(int)"),
        refusal(WrongUseOfResult.class, "returns String, but is used as int"),
        refusal(SuperInAdvice.class, "note() overrides nothing"),
        refusal(SuperInConstructor.class, "in no single method"));
  }

  @ParameterizedTest
  @MethodSource("faultyCalls")
  void aSuperCallThatCannotWorkIsRefused(Class<?> mixin, String[] parts) {
    assertRefusedAtRunTime(Shop.class, mixin, parts);
  }
}
