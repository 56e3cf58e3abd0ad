package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** Turns the class name and the {@code --loader} of a watch into loaded classes. */
final class WatchedClasses {
  private static final int MOST_LISTED = 10;

  private WatchedClasses() {}

  /** Returns the classes that match, in order of name. Several loaders may hold one name. */
  static List<Class<?>> matching(LoadedClasses classes, WatchRequest request) {
    String pattern = request.className();
    List<Class<?>> found = new ClassFinder(classes).matching(pattern);
    if (new Wildcard(pattern).isLiteral()) {
      found = withOneName(found, pattern);
    }
    String choice = request.loader().orElse(LoadedClasses.ALL);
    List<Class<?>> chosen =
        found.stream()
            .filter(type -> choice.equals(LoadedClasses.ALL) || isIn(type, choice))
            .sorted(Comparator.comparing(Class::getName))
            .toList();
    if (chosen.isEmpty()) {
      throw new WeaveException(
          "No loader called \""
              + choice
              + "\" holds "
              + pattern
              + ". Choose one:"
              + loadersOf(found));
    }
    return chosen;
  }

  /** Refuses a class that several loaders hold, unless the user has asked for all of them. */
  static void checkUnambiguous(List<Class<?>> types, WatchRequest request) {
    if (request.loader().filter(LoadedClasses.ALL::equals).isPresent()) {
      return;
    }
    for (Class<?> type : types) {
      List<Class<?>> copies =
          types.stream().filter(other -> other.getName().equals(type.getName())).toList();
      if (copies.size() > 1) {
        throw new WeaveException(
            "Several loaders hold "
                + type.getName()
                + ". Choose one, or watch each with --loader all:"
                + loadersOf(copies));
      }
    }
  }

  /** A name without a wildcard must mean one class. A full name beats a simple one. */
  private static List<Class<?>> withOneName(List<Class<?>> found, String name) {
    List<Class<?>> exact = found.stream().filter(type -> type.getName().equals(name)).toList();
    List<String> names = found.stream().map(Class::getName).distinct().sorted().toList();
    if (exact.isEmpty() && names.size() > 1) {
      throw new WeaveException(
          "Several classes are called " + name + ". Give the full name:" + lines(names));
    }
    return exact.isEmpty() ? found : exact;
  }

  private static boolean isIn(Class<?> type, String choice) {
    String id = LoadedClasses.id(type.getClassLoader());
    return id.equals(choice) || id.startsWith(choice + "@") || id.endsWith("@" + choice);
  }

  private static String loadersOf(List<Class<?>> types) {
    return lines(
        types.stream()
            .map(type -> "--loader " + LoadedClasses.id(type.getClassLoader()))
            .distinct()
            .toList());
  }

  private static String lines(List<String> items) {
    return items.stream().limit(MOST_LISTED).collect(Collectors.joining("\n  ", "\n  ", ""))
        + (items.size() > MOST_LISTED ? "\n  The find command lists them all." : "");
  }
}
