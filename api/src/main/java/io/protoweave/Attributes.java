package io.protoweave;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reaches {@link Attribute}s by name. An unknown name, a value of the wrong type, a refused value
 * or a write to a read-only attribute is a {@link WeaveException}, and changes nothing.
 *
 * <pre>{@code
 * Attributes.set(person, "age", 30);
 * Map<String, Object> state = Attributes.state(person);
 * try (Patch older = Attributes.setDefault(Person.class, "age", 21)) { ... }
 * }</pre>
 */
public final class Attributes {
  private Attributes() {}

  /** Returns the names and declared types of all of a class's attributes, ancestors' first. */
  public static Map<String, java.lang.reflect.Type> typesOf(Class<?> type) {
    return Engine.get("Attributes.typesOf", type);
  }

  /** Calls an attribute's getter. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"})
  public static <V extends @Nullable Object> V get(Object object, String name) {
    return (V) Engine.call("Attributes.get", object, name);
  }

  /** Calls an attribute's setter. A number is widened as Java would. */
  public static void set(Object object, String name, @Nullable Object value) {
    Engine.call("Attributes.set", object, name, value);
  }

  /**
   * Takes an object's own value away, without calling the setter. The attribute then follows its
   * default again, or the prototype of a derived object. One with a builder is built anew.
   */
  public static void reset(Object object, String name) {
    Engine.call("Attributes.reset", object, name);
  }

  /**
   * Returns a new map with a deep copy of each attribute that is not hidden. {@link Creation#state}
   * rebuilds the object from it.
   */
  public static Map<String, @Nullable Object> state(Object object) {
    return Engine.get("Attributes.state", object, false);
  }

  /** As {@link #state}, with the hidden attributes too, for code that stores the object. */
  public static Map<String, @Nullable Object> wholeState(Object object) {
    return Engine.get("Attributes.state", object, true);
  }

  /** Returns a copy of what an object of the class reads where it has no value of its own. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"})
  public static <V extends @Nullable Object> V defaultOf(Class<?> type, String name) {
    return (V) Engine.call("Attributes.defaultOf", type, name);
  }

  /**
   * Replaces a class's default until the patch is closed. Its objects and subclasses see that at
   * once, unless they have a value of their own; each object gets its own copy of a mutable one.
   */
  public static Patch setDefault(Class<?> type, String name, @Nullable Object value) {
    return Engine.patch("Attributes.setDefault", type, name, value);
  }
}
