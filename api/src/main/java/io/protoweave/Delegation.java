package io.protoweave;

import java.util.Optional;

/**
 * Asks and changes what a {@linkplain Prototypes#derive derived} object takes from its prototype. A
 * field is named as in the source; where a subclass hides one, the subclass's is meant.
 *
 * <pre>{@code
 * Settings tenant = Prototypes.derive(defaults);
 * tenant.setTimeout(5);
 * Delegation.isOwn(tenant, "timeout");     // true
 * Delegation.drop(tenant, "timeout");      // follows defaults again
 * }</pre>
 */
public final class Delegation {
  private Delegation() {}

  /** Returns the object that this one was derived from, if it was. */
  @SuppressWarnings("unchecked")
  public static <T extends Delegating> Optional<T> prototypeOf(T object) {
    return Optional.ofNullable((T) Engine.call("Delegation.prototypeOf", object));
  }

  /**
   * Whether the object has a value of its own in a field. A final field always has. An {@link
   * Attribute} has none until it is set, or its copy of a mutable default is changed.
   */
  public static boolean isOwn(Delegating object, String field) {
    return Engine.get("Delegation.isOwn", object, field);
  }

  /**
   * Lets a field follow the prototype again.
   *
   * @throws WeaveException if the object has no prototype, or the field is final
   */
  public static void drop(Delegating object, String field) {
    Engine.call("Delegation.drop", object, field);
  }

  /**
   * As {@link Prototypes#derive}, and the maps, lists, sets and {@code Delegating} values inside
   * are copy-on-write too: nested writes stay in the result, and the rest follows the original. A
   * container that is declared as a subtype of those is copied instead.
   */
  public static <T extends Delegating> T localize(T prototype) {
    return Engine.get("Delegation.localize", prototype);
  }
}
