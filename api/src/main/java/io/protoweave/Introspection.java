package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * Asks about an object, or about a class where the target is a {@link Class}. The boolean methods
 * return false for a null target or an unknown name. A class may be named in full or by its simple
 * name.
 *
 * <pre>{@code
 * if (Introspection.does(shop, Discount.class)) { ... }
 * System.out.println(Introspection.describe(shop));
 * }</pre>
 */
public final class Introspection {
  private Introspection() {}

  /** Whether it has a method of that name at this moment. A class is asked for all its methods. */
  public static boolean can(@Nullable Object target, String method) {
    return Engine.get("Introspection.can", target, method);
  }

  /**
   * Whether the type is its class, an ancestor, or a mixin, marker or interface of any of its
   * layers.
   */
  public static boolean does(@Nullable Object target, Class<?> type) {
    return Engine.get("Introspection.does", target, type);
  }

  /** As {@link #does(Object, Class)}, by name. */
  public static boolean does(@Nullable Object target, String type) {
    return Engine.get("Introspection.does", target, type);
  }

  /**
   * Whether the type is its class or a supertype. Mixins, markers and what they bring do not count.
   */
  public static boolean isa(@Nullable Object target, Class<?> type) {
    return Engine.get("Introspection.isa", target, type);
  }

  /** As {@link #isa(Object, Class)}, by name. */
  public static boolean isa(@Nullable Object target, String type) {
    return Engine.get("Introspection.isa", target, type);
  }

  /** Whether it has all the methods of an interface, declared or not. */
  public static boolean fulfils(@Nullable Object target, Class<?> contract) {
    return Engine.get("Introspection.fulfils", target, contract);
  }

  /**
   * Checks that it {@link #fulfils} an interface.
   *
   * @throws WeaveException which lists all that it lacks
   */
  public static void require(Object target, Class<?> contract) {
    Engine.call("Introspection.require", target, contract);
  }

  /** Returns a name such as {@code Shop#7}, which stays the object's and which no other has. */
  public static String nameOf(Object object) {
    return Engine.get("Introspection.nameOf", object);
  }

  /** Describes it as it is at this moment. */
  public static Description describe(Object target) {
    return new Description(Engine.get("Introspection.describe", target));
  }
}
