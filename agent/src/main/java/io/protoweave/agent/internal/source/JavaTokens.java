package io.protoweave.agent.internal.source;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Splits Java source into tokens, so that two texts can be compared without their layout and
 * comments. An operator is split into its characters, unless that could hide a difference.
 */
final class JavaTokens {
  private static final Pattern ESCAPE = Pattern.compile("\\\\u+(\\p{XDigit}{4})");
  private static final List<String> PAIRS = List.of("++", "--", "->", "::");

  private JavaTokens() {}

  static List<String> of(String text) {
    List<String> tokens = new ArrayList<>();
    for (int at = skipBlanks(text, 0); at < text.length(); ) {
      int end = endOfToken(text, at);
      String token = text.substring(at, end);
      tokens.add(isWordPart(token.charAt(0)) ? unescape(token) : token);
      at = skipBlanks(text, end);
    }
    return tokens;
  }

  /**
   * Returns the first position from {@code from} on that is neither white space nor in a comment.
   */
  static int skipBlanks(String text, int from) {
    int at = from;
    while (at < text.length()) {
      if (Character.isWhitespace(text.charAt(at))) {
        at++;
      } else if (text.startsWith("//", at)) {
        while (at < text.length() && text.charAt(at) != '\n' && text.charAt(at) != '\r') {
          at++;
        }
      } else if (text.startsWith("/*", at)) {
        int end = text.indexOf("*/", at + 2);
        at = end < 0 ? text.length() : end + 2;
      } else {
        break;
      }
    }
    return at;
  }

  private static int endOfToken(String text, int start) {
    char first = text.charAt(start);
    int at = start + 1;
    if (first == '"' || first == '\'') {
      String quote = text.startsWith("\"\"\"", start) ? "\"\"\"" : String.valueOf(first);
      at = start + quote.length();
      while (at < text.length() && !text.startsWith(quote, at)) {
        at += text.charAt(at) == '\\' ? 2 : 1;
      }
      return Math.min(text.length(), at + quote.length());
    }
    if (!isWordPart(first)) {
      return PAIRS.stream().anyMatch(pair -> text.startsWith(pair, start)) ? at + 1 : at;
    }
    while (at < text.length() && isWordPart(text.charAt(at))) {
      at++;
    }
    return at;
  }

  private static boolean isWordPart(char each) {
    return each == '\\' || Character.isJavaIdentifierPart(each);
  }

  /** Writes all but printable ASCII and line feeds as Unicode escapes, which javac reads alike. */
  static String escape(String text) {
    StringBuilder safe = new StringBuilder();
    text.chars()
        .forEach(
            each ->
                safe.append(
                    each == '\n' || (each >= ' ' && each <= '~')
                        ? Character.toString(each)
                        : "\\u%04x".formatted(each)));
    return safe.toString();
  }

  static String unescape(String word) {
    return word.indexOf('\\') < 0
        ? word
        : ESCAPE
            .matcher(word)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(escape.group(1), 16))));
  }
}
