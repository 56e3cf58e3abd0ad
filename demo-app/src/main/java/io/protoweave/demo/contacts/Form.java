package io.protoweave.demo.contacts;

import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;

/** The fields of a posted form. */
final class Form {
  private final Map<String, String> fields = new HashMap<>();

  Form(byte[] body) {
    for (String pair : new String(body, StandardCharsets.ISO_8859_1).split("&", -1)) {
      String[] parts = pair.split("=", 2);
      String value = parts.length == 2 ? decode(parts[1]) : "";
      if (!pair.isEmpty() && fields.put(decode(parts[0]), value) != null) {
        throw new Refusal(400, "The form has one field twice.");
      }
    }
  }

  /** Returns a field without the spaces around it. A missing field is an empty one. */
  String get(String name) {
    String value = fields.getOrDefault(name, "");
    int start = 0;
    int end = value.length();
    while (start < end && isSpace(value.charAt(start))) {
      start++;
    }
    while (start < end && isSpace(value.charAt(end - 1))) {
      end--;
    }
    return value.substring(start, end);
  }

  /** Pasted text often has no-break or zero-width spaces, which {@link String#strip} keeps. */
  private static boolean isSpace(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0x200B || c == 0xFEFF;
  }

  /** URLDecoder would turn bad UTF-8 into U+FFFD, so it only undoes the escapes, byte for byte. */
  private static String decode(String text) {
    try {
      byte[] bytes =
          URLDecoder.decode(text, StandardCharsets.ISO_8859_1)
              .getBytes(StandardCharsets.ISO_8859_1);
      return StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (IllegalArgumentException e) {
      throw new Refusal(400, "The form has a % that two hex digits do not follow. Send it as %25.");
    } catch (CharacterCodingException e) {
      throw new Refusal(400, "The form is not in UTF-8.");
    }
  }
}
