package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * Makes, copies and extends objects.
 *
 * <pre>{@code
 * Person ada = Instances.of(Person.class).values(Map.of("name", "Ada")).create();
 * Person twin = Instances.deepCopy(ada);
 * Instances.extend(twin, Map.of("age", 36));
 * }</pre>
 */
public final class Instances {
  private Instances() {}

  /** Starts to describe a new object of a class. */
  public static <T> Creation<T> of(Class<T> type) {
    return new Creation<>(type);
  }

  /** As {@link #of(Class)}, for the class that {@link Classes#load} finds. */
  public static Creation<?> of(String className) {
    return of(Classes.load(className));
  }

  /**
   * Puts a layer on each {@link Creation} of a class or its subclasses; it does not run for {@code
   * new}. The call's arguments are the constructor's, and its name is that of the class. The layer
   * may proceed with others, or return another object of the class.
   */
  public static Patch intercept(Class<?> type, Interceptor layer) {
    return Engine.patch("Instances.intercept", type, CreationCall.layerOf(layer));
  }

  /** Returns the one object of a class, made now with no arguments if there is none. */
  public static <T extends Singleton> T singleton(Class<T> type) {
    return Engine.get("Instances.singleton", type);
  }

  /**
   * Returns a shallow copy, made without a constructor. It has no prototype and no own layers; what
   * the original inherits, it holds itself.
   */
  public static <T> T copy(T object) {
    return Engine.get("Instances.copy", object);
  }

  /**
   * As {@link #copy}, for all that the object reaches, cycles included. Immutable values,
   * singletons and resources such as threads and streams are shared.
   */
  public static <T> T deepCopy(T object) {
    return Engine.get("Instances.deepCopy", object);
  }

  /**
   * Puts the entries of maps, or the attributes of objects, into a map or an object's attributes.
   * Later sources win, and null ones are skipped. An object ignores keys that it does not know. If
   * any value is refused, nothing changes.
   *
   * @return the target
   */
  public static <T> T extend(T target, @Nullable Object... sources) {
    return Engine.get("Instances.extend", target, sources);
  }

  /**
   * As {@link #extend}, but values are copied deeply, and nested maps and objects with attributes
   * are merged rather than replaced.
   */
  public static <T> T deepExtend(T target, @Nullable Object... sources) {
    return Engine.get("Instances.deepExtend", target, sources);
  }
}
