package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.support.Unchecked;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * Invokes method handles where speed does not matter. Values are boxed, and checked exceptions pass
 * through unwrapped.
 */
public final class HandleCalls {
  /** An {@code (Object)boolean} that tests whether its argument is null. */
  public static final MethodHandle IS_NULL = MemberHandles.own(HandleCalls.class, "isNull");

  static final MethodHandle APPLY = MemberHandles.own(ValueFunction.class, "apply");

  private HandleCalls() {}

  static boolean isNull(@Nullable Object value) {
    return value == null;
  }

  public static @Nullable Object call(MethodHandle handle) {
    try {
      return handle.invoke();
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  public static @Nullable Object call(MethodHandle handle, @Nullable Object first) {
    try {
      return handle.invoke(first);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  public static @Nullable Object call(
      MethodHandle handle, @Nullable Object first, @Nullable Object second) {
    try {
      return handle.invoke(first, second);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  public static boolean test(MethodHandle handle, Object first) {
    return Boolean.TRUE.equals(call(handle, first));
  }
}
