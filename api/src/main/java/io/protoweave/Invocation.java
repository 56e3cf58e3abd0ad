package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * A call that {@link Around} advice or an {@link Interceptor} has taken over.
 *
 * <pre>{@code
 * Prototypes.reopen(Shop.class, "price", call -> call.proceed(2 * (int) call.args()[0]));
 * }</pre>
 */
public interface Invocation {
  /** Returns the object on which the call was made, or null for a static method. */
  @Nullable Object self();

  /** Returns the name of the called method. */
  String name();

  /** Returns a copy of the arguments. To change them, use {@link #proceed(Object...)}. */
  @Nullable Object[] args();

  /** Runs what is beneath, and returns its result: null for a void method. */
  @Nullable Object proceed() throws Throwable;

  /** Runs what is beneath with other arguments, which are widened as Java would. */
  @Nullable Object proceed(@Nullable Object... args) throws Throwable;
}
