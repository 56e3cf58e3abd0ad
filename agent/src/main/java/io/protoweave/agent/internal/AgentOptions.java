package io.protoweave.agent.internal;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The parsed options that follow {@code -javaagent:protoweave-agent.jar=}.
 *
 * @param dump the folder to write woven classes to, if any
 * @param patches the folder to watch for patch jars, if any
 */
record AgentOptions(
    PackageFilter scope, boolean verbose, @Nullable Path dump, @Nullable Path patches) {
  private static final List<String> NAMES =
      List.of("include", "exclude", "verbose", "dump", "patches");
  private static final String VALID =
      "The options, separated by commas, are include=PACKAGE, exclude=PACKAGE, verbose, dump=DIR and patches=DIR."
          + " Separate several packages with colons.";

  /**
   * Reads the options.
   *
   * @throws WeaveException if one is unknown or malformed
   */
  static AgentOptions parse(@Nullable String text) {
    List<String> include = new ArrayList<>();
    List<String> exclude = new ArrayList<>();
    boolean verbose = false;
    Path dump = null;
    Path patches = null;
    for (String option : text == null || text.isBlank() ? new String[0] : text.split(",", -1)) {
      int equals = option.indexOf('=');
      String name = (equals < 0 ? option : option.substring(0, equals)).strip();
      String value = equals < 0 ? null : option.substring(equals + 1);
      switch (name) {
        case "include" -> include.addAll(packages(name, value));
        case "exclude" -> exclude.addAll(packages(name, value));
        case "verbose" -> verbose = flag(name, value);
        case "dump" -> dump = path(name, value, dump);
        case "patches" -> patches = path(name, value, patches);
        default -> {
          String nearest = Suggestions.nearest(name, NAMES);
          throw refusal(
              "\""
                  + name
                  + "\" is unknown."
                  + (nearest == null ? "" : " Did you mean " + nearest + "?"));
        }
      }
    }
    return new AgentOptions(
        new PackageFilter(List.copyOf(include), List.copyOf(exclude)), verbose, dump, patches);
  }

  /** Whether both have the same options, apart from the patch folder. */
  boolean weavesAs(AgentOptions other) {
    return scope.include().equals(other.scope.include())
        && scope.exclude().equals(other.scope.exclude())
        && verbose == other.verbose
        && Objects.equals(dump, other.dump);
  }

  private static List<String> packages(String name, @Nullable String value) {
    List<String> packages = new ArrayList<>();
    for (String item : required(name, value).replace(';', ':').split(":", -1)) {
      String trimmed = item.strip();
      String prefix = trimmed.endsWith(".*") ? trimmed.substring(0, trimmed.length() - 2) : trimmed;
      for (String part : prefix.split("\\.", -1)) {
        if (!Types.isIdentifier(part)) {
          throw refusal(name + " takes packages such as com.acme, but got \"" + item + "\".");
        }
      }
      packages.add(prefix.replace('.', '/'));
    }
    return packages;
  }

  private static boolean flag(String name, @Nullable String value) {
    if (value != null && !value.equals("true") && !value.equals("false")) {
      throw refusal(name + " is true or false, but got \"" + value + "\".");
    }
    return !"false".equals(value);
  }

  private static Path path(String name, @Nullable String value, @Nullable Path earlier) {
    if (earlier != null) {
      throw refusal(name + " is given twice.");
    }
    try {
      return FileNames.path(required(name, value));
    } catch (InvalidPathException e) {
      throw refusal(name + " takes a folder: " + e.getMessage());
    }
  }

  private static String required(String name, @Nullable String value) {
    if (value == null || value.isBlank()) {
      throw refusal(name + " needs a value.");
    }
    return value;
  }

  private static WeaveException refusal(String what) {
    return new WeaveException("The agent option " + what + "\n  " + VALID);
  }
}
