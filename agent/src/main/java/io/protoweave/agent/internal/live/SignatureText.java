package io.protoweave.agent.internal.live;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.objectweb.asm.Type;

/**
 * Spells a generic signature or a descriptor (JVMS 4.7.9.1) as Java source does. Classes have their
 * full names, except those of {@code java.lang}.
 */
final class SignatureText {
  private static final String LANG = "java.lang.";

  private final String text;
  private int at;

  SignatureText(String text) {
    this.text = text;
  }

  boolean hasMore() {
    return at < text.length();
  }

  /** Passes over a character if it is the next one. */
  boolean skip(char expected) {
    boolean isNext = hasMore() && text.charAt(at) == expected;
    at += isNext ? 1 : 0;
    return isNext;
  }

  /** Reads the type parameters, or returns the empty string if there are none. */
  String typeParameters() {
    if (!skip('<')) {
      return "";
    }
    StringJoiner all = new StringJoiner(", ", "<", ">");
    while (!skip('>')) {
      String name = until(":");
      List<String> bounds = new ArrayList<>();
      while (skip(':')) {
        if (text.charAt(at) != ':') {
          bounds.add(type());
        }
      }
      boolean isUnbounded = bounds.isEmpty() || bounds.equals(List.of("Object"));
      all.add(isUnbounded ? name : name + " extends " + String.join(" & ", bounds));
    }
    return all.toString();
  }

  /** Reads a method's parameter types, with the brackets around them. */
  List<String> parameters() {
    List<String> all = new ArrayList<>();
    skip('(');
    while (!skip(')')) {
      all.add(type());
    }
    return all;
  }

  String type() {
    char kind = text.charAt(at++);
    return switch (kind) {
      case '[' -> type() + "[]";
      case '*' -> "?";
      case '+' -> "? extends " + type();
      case '-' -> "? super " + type();
      case 'T' -> {
        String name = until(";");
        skip(';');
        yield name;
      }
      case 'L' -> classType();
      case 'V', 'Z', 'B', 'C', 'S', 'I', 'J', 'F', 'D' ->
          Type.getType(String.valueOf(kind)).getClassName();
      default -> throw new IllegalArgumentException(text);
    };
  }

  private String classType() {
    StringBuilder spelled = new StringBuilder(className(until("<.;")));
    while (!skip(';')) {
      if (skip('<')) {
        StringJoiner arguments = new StringJoiner(", ", "<", ">");
        while (!skip('>')) {
          arguments.add(type());
        }
        spelled.append(arguments);
      } else {
        at++;
        spelled.append('.').append(until("<.;"));
      }
    }
    return spelled.toString();
  }

  /** Spells an internal name. A {@code $} between two names is taken to mean a nested class. */
  static String className(String internalName) {
    String name = Types.spell(internalName);
    boolean isImported = name.startsWith(LANG) && name.indexOf('.', LANG.length()) < 0;
    return name.substring(isImported ? LANG.length() : 0)
        .replaceAll("(?<=[^.$])\\$(?=\\p{Lu})", ".");
  }

  private String until(String ends) {
    int start = at;
    while (ends.indexOf(text.charAt(at)) < 0) {
      at++;
    }
    return text.substring(start, at);
  }
}
