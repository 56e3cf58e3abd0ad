package io.protoweave;

import java.nio.file.Path;

/**
 * Finds classes by name, and keeps state for each.
 *
 * <pre>{@code
 * Classes.addSearchPath(Path.of("extensions"));
 * Classes.lockSearchPaths();
 * Prototypes.reopen(Shop.class, Classes.<Shop>loadMixin("com.acme.Discount"));
 * }</pre>
 */
public final class Classes {
  private Classes() {}

  /**
   * Returns a class's own instance of {@code state}, made once with its no-argument constructor.
   * Unlike a static field, it is not shared with subclasses.
   */
  public static <S> S state(Class<?> type, Class<S> state) {
    return Engine.get("Classes.state", type, state);
  }

  /**
   * Finds a class by the name that {@link Class#forName(String)} takes: through the thread's
   * context loader, then in the search paths.
   *
   * @throws WeaveException if there is none; it lists where it looked
   */
  public static Class<?> load(String name) {
    return Engine.get("Classes.load", Classes.class, name);
  }

  /** As {@link #load}, for a mixin. That it fits {@code T} is checked when it is applied. */
  public static <T> Class<? extends Mixin<T>> loadMixin(String name) {
    return Engine.get("Classes.loadMixin", Classes.class, name);
  }

  /**
   * Adds a folder of class files, or a jar, after those added before. Its classes see those of the
   * context loader of the thread that added the first.
   *
   * @throws WeaveException if it does not exist, or the paths are locked
   */
  public static void addSearchPath(Path path) {
    Engine.call("Classes.addSearchPath", Classes.class, path);
  }

  /** Refuses further search paths, for good. */
  public static void lockSearchPaths() {
    Engine.call("Classes.lockSearchPaths", Classes.class);
  }
}
