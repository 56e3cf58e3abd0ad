package io.protoweave.agent.internal.wire;

import io.protoweave.WeaveException;

/** Keeps users' text from acting on a terminal or a log. */
public final class TerminalText {
  private TerminalText() {}

  /** Spells out control characters, except line breaks and tabs. */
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

  /** Says what a failure was. A patch's own exception class may fail even at that. */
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
