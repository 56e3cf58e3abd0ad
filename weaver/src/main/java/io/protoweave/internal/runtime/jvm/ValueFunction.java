package io.protoweave.internal.runtime.jvm;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A small piece of the agent's code that generated steps and method handles can both call, on one
 * or two values. Implementations are records, because the JIT treats the fields of a constant
 * record as constants. They are not lambdas, for which the JDK would generate classes at start-up.
 */
public interface ValueFunction
    extends BiFunction<@Nullable Object, @Nullable Object, @Nullable Object> {
  /** A function of one value ignores {@code second}. */
  @Override
  @Nullable Object apply(@Nullable Object first, @Nullable Object second);

  /** Returns an {@code (Object, Object)Object} that calls this function. */
  default MethodHandle takingTwo() {
    return HandleCalls.APPLY.bindTo(this);
  }

  /** Returns an {@code (Object)Object} that calls this function of one value. */
  default MethodHandle takingOne() {
    return MethodHandles.insertArguments(takingTwo(), 1, (Object) null);
  }
}
