package io.protoweave.agent.internal.wire;

import io.protoweave.WeaveException;

/**
 * Escapes control characters in text from users, so that it cannot control a terminal or forge log
 * lines.
 */
public final class TerminalText {
  private TerminalText() {}

  /** Escapes control characters, except line feeds and tabs. */
  public static String lines(String text) {
    StringBuilder safe = new StringBuilder();
    text.chars()
        .forEach(
            c ->
                safe.append(
                    Character.isISOControl(c) && c != '\n' && c != '\t'
                        ? "\\u%04x".formatted(c)
                        : Character.toString(c)));
    return safe.toString();
  }

  /** Describes a failure. It never throws, even if the exception's own {@code toString} does. */
  public static String reason(Throwable failure) {
    try {
      return String.valueOf(
          failure instanceof WeaveException ? failure.getMessage() : failure.toString());
    } catch (Throwable unprintable) {
      return failure.getClass().getName();
    }
  }

  /** As {@link #lines}, on one line. */
  public static String line(String text) {
    return lines(text.replaceAll("\\s*\\R\\s*", " "));
  }
}
