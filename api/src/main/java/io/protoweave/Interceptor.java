package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * {@link Around} advice as a lambda.
 *
 * <pre>{@code
 * Prototypes.reopen(Shop.class, "price", call -> (int) call.proceed() - 1);
 * }</pre>
 */
@FunctionalInterface
public interface Interceptor {
  /** Returns the call's result, which a void method ignores. */
  @Nullable Object intercept(Invocation call) throws Throwable;
}
