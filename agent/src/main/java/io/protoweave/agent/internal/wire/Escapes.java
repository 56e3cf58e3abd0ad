package io.protoweave.agent.internal.wire;

/** Writes the application's text so that it stays on one line and cannot control a terminal. */
public final class Escapes {
  private static final String HEX = "0123456789abcdef";

  private Escapes() {}

  /** Appends a JSON string. It has only ASCII characters, so it is valid in any encoding. */
  public static StringBuilder json(StringBuilder out, String text) {
    out.append('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        out.append('\\').append(c);
      } else if (c < ' ' || c > '~') {
        unicode(out, c);
      } else {
        out.append(c);
      }
    }
    return out.append('"');
  }

  /** Appends a Java string literal. */
  public static StringBuilder quoted(StringBuilder out, String text) {
    return bare(out.append('"'), text.replace("\\", "\\\\").replace("\"", "\\\"")).append('"');
  }

  /** Appends text without quotes, with an escape for each character that would not be seen. */
  public static StringBuilder bare(StringBuilder out, String text) {
    int i = 0;
    while (i < text.length()) {
      int c = text.codePointAt(i);
      int end = i + Character.charCount(c);
      if (c == '\n' || c == '\r' || c == '\t') {
        out.append(c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t");
      } else if (isVisible(c)) {
        out.appendCodePoint(c);
      } else {
        for (int unit = i; unit < end; unit++) {
          unicode(out, text.charAt(unit));
        }
      }
      i = end;
    }
    return out;
  }

  /** The format characters include those that reverse the direction of the text after them. */
  private static boolean isVisible(int c) {
    return switch (Character.getType(c)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          false;
      default -> true;
    };
  }

  private static void unicode(StringBuilder out, char c) {
    out.append("\\u");
    for (int shift = 12; shift >= 0; shift -= 4) {
      out.append(HEX.charAt((c >> shift) & 0xf));
    }
  }
}
