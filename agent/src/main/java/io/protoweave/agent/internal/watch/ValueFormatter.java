package io.protoweave.agent.internal.watch;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.Unchecked;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import org.jspecify.annotations.Nullable;

/**
 * Turns the application's values into text of a limited size, without running any of its code. It
 * reads fields, arrays and {@link JdkContainers}. It is safe for use by many threads.
 */
final class ValueFormatter {
  static final String HIDDEN = "<hidden>";
  static final String UNREADABLE = "<unreadable>";

  /** The most characters of one string that are shown. */
  static final int MOST_CHARACTERS = 200;

  private static final int MOST_CAUSES = 4;
  private static final int MOST_MESSAGE = 500;

  final ObjectFields fields;
  final JdkContainers containers;
  final ThrowableAccess throwables;
  private final MethodHandle builderLength;
  private final MethodHandle builderPart;
  private final MethodHandle threadId;

  /** {@code trusted} must be able to reach the private members of every class. */
  ValueFormatter(Lookup trusted) {
    JdkAccess access = new JdkAccess(trusted);
    fields = new ObjectFields(access);
    containers = new JdkContainers(access);
    throwables = new ThrowableAccess(access);
    Class<?> builder = JdkAccess.load("java.lang.AbstractStringBuilder");
    builderLength = access.exact(builder, "length", int.class);
    builderPart = access.exact(builder, "substring", String.class, int.class, int.class);
    threadId = access.getter(Thread.class, "tid", long.class);
  }

  String format(@Nullable Object value, Notation notation) {
    return new ValueWriter(this, notation).write(value);
  }

  /** Returns an exception's class, message, own fields and causes. The text is not escaped. */
  String describe(Throwable thrown) {
    StringBuilder out = new StringBuilder();
    Throwable at = thrown;
    for (int causes = 0; at != null && causes <= MOST_CAUSES; causes++) {
      out.append(causes == 0 ? "" : "; caused by ").append(at.getClass().getName());
      String message = throwables.messageOf(at);
      if (message != null) {
        out.append(": ").append(cut(message, message.length(), MOST_MESSAGE));
      }
      if (!fields.get(at.getClass()).isEmpty()) {
        out.append(' ').append(new ValueWriter(this, Notation.TEXT).writeFields(at));
      }
      at = throwables.causeOf(at);
    }
    return at == null ? out.toString() : out.append("; ...").toString();
  }

  /** Returns a thread's name, or its id if it has none, as a virtual thread may not. */
  String nameOf(Thread thread) {
    String name = thread.getName();
    return name.isEmpty() ? "#" + JdkAccess.call(threadId, thread) : cut(name);
  }

  /** Reads a {@code StringBuilder}, or a {@code StringBuffer} without taking its lock. */
  String textOfBuilder(Object builder) {
    int length = (int) requireNonNull(JdkAccess.call(builderLength, builder));
    try {
      Object start =
          builderPart.invokeExact(builder, (Object) 0, (Object) Math.min(length, MOST_CHARACTERS));
      return cut((String) start, length, MOST_CHARACTERS);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  static String cut(String text) {
    return cut(text, text.length(), MOST_CHARACTERS);
  }

  private static String cut(String start, int length, int most) {
    if (length <= most) {
      return start;
    }
    int end = Character.isHighSurrogate(start.charAt(most - 1)) ? most - 1 : most;
    return start.substring(0, end) + "... (" + length + " characters)";
  }
}
