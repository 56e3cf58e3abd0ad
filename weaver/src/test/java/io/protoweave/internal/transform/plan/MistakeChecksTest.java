package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.messagesOf;
import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.After;
import io.protoweave.Attribute;
import io.protoweave.Init;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Result;
import io.protoweave.With;
import io.protoweave.internal.support.Problems;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What the rules allow, but warn of as a class loads. */
class MistakeChecksTest {
  static class NotPublic extends Mixin<Shop> {
    int price(int count) {
      return 0;
    }
  }

  @With(NotPublic.class)
  static class WithNotPublic extends Shop {}

  static class NoShadow extends Mixin<Shop> {
    int rate;
  }

  @With(NoShadow.class)
  static class WithNoShadow extends Shop {}

  static class NoResult extends Shop {
    @After("price")
    int less(int total) {
      return total - 1;
    }
  }

  static class Misspelt implements Proto {
    @Attribute private int age;

    native int getAeg();
  }

  static class Unmarked {
    @Init
    void init() {}
  }

  static Stream<Arguments> likelyMistakes() {
    return Stream.of(
        Arguments.of(WithNotPublic.class, "only if it is public"),
        Arguments.of(WithNoShadow.class, "Add @Shadow"),
        Arguments.of(NoResult.class, "Mark the parameter @Result"),
        Arguments.of(Misspelt.class, "Did you mean getAge?"),
        Arguments.of(Unmarked.class, "Let it implement Proto"));
  }

  @ParameterizedTest
  @MethodSource("likelyMistakes")
  void aLikelyMistakeDrawsOneWarning(Class<?> type, String hint) {
    assertThat(messagesOf(type))
        .singleElement()
        .asString()
        .contains(hint)
        .doesNotContain("Cannot weave");
  }

  static class Deliberate extends Mixin<Shop> {
    int rate = 2;

    private int price(int count) {
      return rate * count;
    }

    @After("price")
    int less(@Result int total) {
      return total - price(1);
    }
  }

  @With(Deliberate.class)
  static class WithDeliberate extends Shop {
    native long checksum();
  }

  @Test
  void similarCodeThatIsDeliberateDrawsNone() {
    assertThat(messagesOf(WithDeliberate.class)).isEmpty();
  }

  interface Functional {
    int price();

    @Override
    boolean equals(Object other);
  }

  interface Wider extends Functional {
    int tax();
  }

  private static List<String> ofLambdas(Class<?> type) {
    MethodTable table = planOf(type).table();
    Problems warnings = new Problems();
    MistakeChecks.ofLambdas(table, table.named("price").get(0), warnings);
    return warnings.all();
  }

  @Test
  void aLayerOnAFunctionalInterfaceIsToldThatLambdasAreNotCovered() {
    assertThat(ofLambdas(Functional.class))
        .singleElement()
        .asString()
        .contains("Lambdas", "price() are not covered");
    assertThat(ofLambdas(Wider.class)).isEmpty();
  }
}
