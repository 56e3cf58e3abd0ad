package io.protoweave.agent.internal.live;

/** A pattern in which {@code *} stands for any text. Matching never backtracks. */
final class Wildcard {
  private final String[] parts;

  Wildcard(String pattern) {
    parts = pattern.split("\\*", -1);
  }

  /** Whether it has no {@code *}. */
  boolean isLiteral() {
    return parts.length == 1;
  }

  boolean matches(String text) {
    if (isLiteral()) {
      return text.equals(parts[0]);
    }
    int at = text.startsWith(parts[0]) ? parts[0].length() : -1;
    for (int i = 1; at >= 0 && i < parts.length - 1; i++) {
      int found = text.indexOf(parts[i], at);
      at = found < 0 ? -1 : found + parts[i].length();
    }
    String last = parts[parts.length - 1];
    return at >= 0 && text.length() - at >= last.length() && text.endsWith(last);
  }
}
