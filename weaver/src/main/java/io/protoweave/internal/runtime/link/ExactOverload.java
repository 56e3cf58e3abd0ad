package io.protoweave.internal.runtime.link;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The fast path to an overload with at most three parameters, for arguments whose classes match
 * them exactly. No other overload can fit such arguments better. The arguments are passed
 * individually, so the JIT can eliminate their array.
 *
 * @param first the class of the first parameter after boxing, or null if there is none
 * @param handle takes {@code (layers, self)} and three arguments, and ignores those that it does
 *     not need
 * @param next the next overload in this linked list
 */
record ExactOverload(
    int count,
    @Nullable Class<?> first,
    @Nullable Class<?> second,
    @Nullable Class<?> third,
    MethodHandle handle,
    @Nullable ExactOverload next) {
  static final int MOST_ARGUMENTS = 3;

  /** {@code spread} is of the type {@link StackHandles#SPREAD}. */
  static ExactOverload of(List<Class<?>> boxed, MethodHandle spread, @Nullable ExactOverload next) {
    int count = boxed.size();
    Class<?>[] classes = boxed.toArray(new Class<?>[MOST_ARGUMENTS]);
    List<Class<?>> surplus = Collections.nCopies(MOST_ARGUMENTS - count, Object.class);
    MethodHandle handle =
        MethodHandles.dropArguments(
            spread.asCollector(Object[].class, count), StackHandles.PREFIX + count, surplus);
    return new ExactOverload(count, classes[0], classes[1], classes[2], handle, next);
  }

  @Nullable ExactOverload find(@Nullable Object[] args) {
    ExactOverload call = this;
    while (call != null && !call.fits(args)) {
      call = call.next;
    }
    return call;
  }

  private boolean fits(@Nullable Object[] args) {
    return count == args.length && is(first, args, 0) && is(second, args, 1) && is(third, args, 2);
  }

  @Nullable Object invoke(@Nullable Object layers, @Nullable Object self, @Nullable Object[] args)
      throws Throwable {
    return (Object) handle.invokeExact(layers, self, at(args, 0), at(args, 1), at(args, 2));
  }

  private static boolean is(@Nullable Class<?> type, @Nullable Object[] args, int index) {
    Object value = at(args, index);
    return index >= args.length || (value != null && value.getClass() == type);
  }

  private static @Nullable Object at(@Nullable Object[] args, int index) {
    return index < args.length ? args[index] : null;
  }
}
