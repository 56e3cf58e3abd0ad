package io.protoweave.agent.internal;

import java.util.List;
import java.util.function.Predicate;

/**
 * Selects the classes that the agent may change: those in an included package (or all, if none is
 * listed), except those in an excluded package. A package covers its subpackages. An entry may also
 * name a class, and then covers its nested classes too. All names are internal names, with slashes.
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
