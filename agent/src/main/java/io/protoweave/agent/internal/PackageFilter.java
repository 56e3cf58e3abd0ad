package io.protoweave.agent.internal;

import java.util.List;
import java.util.function.Predicate;

/**
 * The classes that the agent may change: those in an included package, or all if none is named,
 * except those in an excluded one. A package covers its subpackages. Names are internal ones.
 */
record PackageFilter(List<String> include, List<String> exclude) implements Predicate<String> {
  @Override
  public boolean test(String name) {
    return (include.isEmpty() || covers(include, name)) && !covers(exclude, name);
  }

  private static boolean covers(List<String> packages, String name) {
    for (String prefix : packages) {
      if (name.startsWith(prefix)
          && (name.length() == prefix.length()
              || "/$".indexOf(name.charAt(prefix.length())) >= 0)) {
        return true;
      }
    }
    return false;
  }
}
