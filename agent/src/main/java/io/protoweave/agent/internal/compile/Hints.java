package io.protoweave.agent.internal.compile;

import io.protoweave.Mixin;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.Diagnostic;

/** Adds to javac's messages what a patch most often lacks. */
final class Hints {
  private static final Pattern MISSING_CLASS = Pattern.compile("symbol: +class (\\w+)");
  private static final Pattern NOT_PUBLIC =
      Pattern.compile("is not public in (\\w+(?:\\.\\w+)*?);");

  private Hints() {}

  /** Returns a line to follow the messages, or nothing. */
  static String after(Diagnostic<?> error) {
    String message = error.getMessage(Locale.ROOT);
    Matcher missing = MISSING_CLASS.matcher(message);
    Matcher hidden = NOT_PUBLIC.matcher(message);
    if (missing.find()) {
      return Mixin.class.getResource(missing.group(1) + ".class") != null
          ? "\nAdd import io.protoweave.*;"
          : "\nImport "
              + missing.group(1)
              + ", or start the file with the package line of that class.";
    }
    if (hidden.find()) {
      return "\nTo use what is not public, start the file with package "
          + hidden.group(1).replaceFirst("\\.\\p{Lu}.*", "")
          + ";";
    }
    if (message.matches("(?s).*method \\w+\\(.*") && error.toString().contains(" super.")) {
      return "\nTo call the target's method, write _super in place of super.";
    }
    return "";
  }
}
