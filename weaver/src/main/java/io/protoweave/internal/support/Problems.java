package io.protoweave.internal.support;

import io.protoweave.WeaveException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Collects everything that is wrong with a class or patch, so that one exception can list it all.
 * Each problem says what is wrong, where, and what to do instead.
 */
public final class Problems {
  private final Set<String> found = new LinkedHashSet<>();

  /** Makes an error for a single problem. */
  public static WeaveException error(String what, String where, String instead) {
    return new WeaveException(format(what, where, instead));
  }

  public void add(String what, String where, String instead) {
    found.add(format(what, where, instead));
  }

  public List<String> all() {
    return List.copyOf(found);
  }

  /** Returns the problems as warnings for the log. */
  public List<String> asWarnings() {
    List<String> warnings = new ArrayList<>();
    for (String problem : found) {
      warnings.add("Warning: " + problem);
    }
    return warnings;
  }

  public void throwIfAny() {
    if (!found.isEmpty()) {
      String heading = found.size() == 1 ? "" : found.size() + " problems:\n";
      throw new WeaveException(heading + String.join("\n", found));
    }
  }

  private static String format(String what, String where, String instead) {
    return what + "\n  in " + where + "\n  " + instead;
  }
}
