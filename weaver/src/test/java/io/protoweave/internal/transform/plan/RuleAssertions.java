package io.protoweave.internal.transform.plan;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.WeaveException;
import io.protoweave.internal.transform.WeaverDriver;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.params.provider.Arguments;

/** Asserts on the errors that the rules give. */
final class RuleAssertions {
  private RuleAssertions() {}

  /** Returns a row of a table: a faulty class, and parts of the message that refuses it. */
  static Arguments refusal(Class<?> type, String... parts) {
    return Arguments.of(type, parts);
  }

  static void assertRefused(ThrowingCallable planning, String... parts) {
    assertThatThrownBy(planning).isInstanceOf(WeaveException.class).hasMessageContainingAll(parts);
  }

  static void assertUnweavable(Class<?> type, String... parts) {
    assertRefused(() -> WeaverDriver.planOf(type), parts);
  }

  /** Asserts that a mixin is refused both on a class and on a single object. */
  static void assertRefusedAtRunTime(Class<?> target, Class<?> mixin, String... parts) {
    assertRefused(() -> WeaverDriver.layerOf(target, mixin), parts);
    assertRefused(() -> WeaverDriver.objectLayerOf(target, mixin), parts);
  }
}
