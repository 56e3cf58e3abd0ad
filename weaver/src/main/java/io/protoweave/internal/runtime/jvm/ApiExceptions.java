package io.protoweave.internal.runtime.jvm;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.Privileged;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Creates a {@code WeaveException} from the right copy of the api. The api may be loaded more than
 * once, and a caller can catch only its own copy's exception class.
 */
public final class ApiExceptions {
  private static final MethodHandle FAIL = MemberHandles.own(ApiExceptions.class, "fail");

  private ApiExceptions() {}

  /** Returns a {@code WeaveException} of the api that {@code context} sees. */
  public static RuntimeException of(Class<?> context, String message) {
    return translate(context, new WeaveException(message));
  }

  public static RuntimeException translate(Class<?> context, WeaveException error) {
    try {
      Class<?> type =
          Class.forName(
              WeaveException.class.getName(), false, Privileged.get(context::getClassLoader));
      return type == WeaveException.class
          ? error
          : (RuntimeException)
              type.getConstructor(String.class, Throwable.class)
                  .newInstance(error.getMessage(), error.getCause());
    } catch (ReflectiveOperationException seesNoApi) {
      return error;
    }
  }

  /** Returns a handle that throws each time that it is called. */
  public static MethodHandle throwing(MethodType type, Class<?> context, String message) {
    MethodHandle fail = MethodHandles.insertArguments(FAIL, 0, context, message);
    return MethodHandles.foldArguments(MethodHandles.empty(type), fail);
  }

  static void fail(Class<?> context, String message) {
    throw of(context, message);
  }
}
