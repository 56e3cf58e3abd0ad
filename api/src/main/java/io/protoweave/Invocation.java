package io.protoweave;

import java.lang.reflect.Method;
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

  /**
   * Returns the called method as the layer's target declares or inherits it, which tells overloads
   * apart and has the method's annotations. It is never a bridge method, nor an override in a
   * subtype of the target. For a method that only a mixin has, it is the mixin's.
   *
   * @throws WeaveException for a creation, which calls no method; under an agent older than 0.2.0;
   *     and in an implementation of your own that does not override this
   */
  default Method method() {
    throw new WeaveException(
        "This Invocation of "
            + name()
            + " does not give its method.\n  Use an agent that is at least as new as the api jar."
            + " In an Invocation of your own, override method().");
  }

  /** Returns a copy of the arguments. To change them, use {@link #proceed(Object...)}. */
  @Nullable Object[] args();

  /** Runs what is beneath, and returns its result: null for a void method. */
  @Nullable Object proceed() throws Throwable;

  /** Runs what is beneath with other arguments, which are widened as Java would. */
  @Nullable Object proceed(@Nullable Object... args) throws Throwable;
}
