package com.acme.support;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.WeaveException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Asserts on the errors that users see. */
public final class Refusals {
  private Refusals() {}

  /** Asserts that an action throws a {@code WeaveException} whose message has all these parts. */
  public static void assertRefused(ThrowingCallable action, String... parts) {
    assertThatThrownBy(action).isInstanceOf(WeaveException.class).hasMessageContainingAll(parts);
  }

  /** Asserts that a class fails on first use, with such an exception as the cause. */
  public static void assertUnweavable(ThrowingCallable firstUse, String... parts) {
    assertThatThrownBy(firstUse)
        .isInstanceOf(ExceptionInInitializerError.class)
        .cause()
        .isInstanceOf(WeaveException.class)
        .hasMessageContainingAll(parts);
  }
}
