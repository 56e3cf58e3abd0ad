package io.protoweave.agent.internal.live;

import io.protoweave.agent.internal.wire.TerminalText;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.Optional;

/** Asks the JVM about a class's static initialiser, without starting it or waiting for it. */
public final class ClassInitialisation {
  private ClassInitialisation() {}

  /** Returns a sentence that says how the initialiser has failed, if it has. */
  public static Optional<String> failure(Instrumentation instrumentation, Class<?> type) {
    if (!isErroneous(instrumentation, type)) {
      return Optional.empty();
    }
    try {
      Class.forName(type.getName(), true, type.getClassLoader());
      return Optional.empty();
    } catch (ClassNotFoundException | LinkageError e) {
      // From 17.0.7 on, the JVM keeps the text of the first exception as the cause.
      Throwable first = e.getCause();
      return Optional.of(
          "The static initialiser of "
              + type.getName()
              + " has failed"
              + (first == null
                  ? "."
                  : ": " + TerminalText.line(String.valueOf(first.getMessage()))));
    }
  }

  /**
   * Whether the class failed to initialise (JVMS 5.5), tested with a retransformation that cannot
   * succeed. The JVM validates the classes in order before it changes any. A failed class gives an
   * {@code InternalError}; otherwise validation stops at {@code int}, which is unmodifiable.
   */
  private static boolean isErroneous(Instrumentation instrumentation, Class<?> type) {
    try {
      instrumentation.retransformClasses(type, int.class);
      return false;
    } catch (UnmodifiableClassException reachedInt) {
      return false;
    } catch (InternalError invalid) {
      return true;
    }
  }
}
