package io.protoweave.agent.internal.watch;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.InvocationTargetException;
import org.jspecify.annotations.Nullable;

/** Uses an exception without calling a method that its class may have overridden. */
final class ThrowableAccess {
  private final MethodHandle message;
  private final MethodHandle cause;
  private final MethodHandle getTrace;
  private final MethodHandle setTrace;

  ThrowableAccess(JdkAccess access) {
    message = access.getter(Throwable.class, "detailMessage", String.class);
    cause = access.getter(Throwable.class, "cause", Throwable.class);
    getTrace = access.exact(Throwable.class, "getStackTrace", StackTraceElement[].class);
    setTrace =
        access.exact(Throwable.class, "setStackTrace", void.class, StackTraceElement[].class);
  }

  @Nullable String messageOf(Throwable thrown) {
    // The JVM works out the message of its own NullPointerException when it is first asked for.
    return thrown.getClass() == NullPointerException.class
        ? thrown.getMessage()
        : (String) JdkAccess.call(message, thrown);
  }

  @SuppressWarnings("ReferenceEquality")
  @Nullable Throwable causeOf(Throwable thrown) {
    // This class keeps its cause in a field of its own.
    if (thrown.getClass() == InvocationTargetException.class) {
      return thrown.getCause();
    }
    Throwable found = (Throwable) JdkAccess.call(cause, thrown);
    return found == thrown ? null : found;
  }

  StackTraceElement[] traceOf(Throwable thrown) {
    return (StackTraceElement[]) requireNonNull(JdkAccess.call(getTrace, thrown));
  }

  void setTrace(Throwable thrown, StackTraceElement[] trace) {
    HandleCalls.call(setTrace, thrown, trace);
  }
}
