package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * Changes classes and objects while the program runs. A patch is checked whole before anything
 * changes, and takes effect at one instant; a refusal is a {@link WeaveException}.
 *
 * <pre>{@code
 * try (Patch sale = Prototypes.reopen(Shop.class, Discount.class)) {
 *   shop.price(3);
 * }
 * }</pre>
 */
@SuppressWarnings("varargs")
public final class Prototypes {
  private Prototypes() {}

  /**
   * Puts mixins on a class, its subclasses and all their objects; the last listed is on top.
   *
   * <p>A layer on an interface's abstract method goes on every implementation, present and future,
   * proxies included, and runs once for each call. Lambdas are not covered.
   */
  @SafeVarargs
  public static <T> Patch reopen(Class<T> type, Class<? extends Mixin<? super T>>... mixins) {
    Engine.checkMixins("reopen", mixins);
    return Engine.patch("reopen", type, mixins);
  }

  /**
   * Puts around advice on a class's methods, which are named as for {@link Around}. On an
   * interface's abstract method, it reaches every implementation but lambdas.
   */
  public static Patch reopen(Class<?> type, String method, Interceptor body) {
    return Engine.patch("reopen", type, method, body, Interceptor.class);
  }

  /** Puts mixins on one object, above the layers of its class; the last listed is on top. */
  @SafeVarargs
  public static <T> Patch mixin(T object, Class<? extends Mixin<? super T>>... mixins) {
    Engine.checkMixins("mixin", mixins);
    return Engine.patch("mixin", object, mixins);
  }

  /** Puts around advice on one object's methods, which are named as for {@link Around}. */
  public static Patch mixin(Object object, String method, Interceptor body) {
    return Engine.patch("mixin", object, method, body, Interceptor.class);
  }

  /**
   * Puts each mixin on its own {@code T}, or on the class that it {@link Reopens}, as one patch.
   */
  @SafeVarargs
  public static Patch apply(Class<? extends Mixin<?>>... mixins) {
    Engine.checkMixins("apply", mixins);
    return Engine.patch("apply", (Object) mixins);
  }

  /**
   * Calls a method by name, chosen as {@link Dispatch} chooses. It reaches methods that a patch
   * added, and static ones where {@code target} is a {@link Class}. Exceptions pass unwrapped.
   */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"})
  public static <R extends @Nullable Object> R send(
      Object target, String method, @Nullable Object... args) {
    return (R) Engine.send(target, method, args);
  }

  /**
   * Returns {@code target} if it is an {@code I}, and otherwise a live view whose calls go to the
   * methods that it has at that moment. The refusal lists the methods that it lacks.
   */
  public static <I> I as(Object target, Class<I> view) {
    return Engine.get("as", target, view);
  }

  /**
   * Makes an object of the prototype's class without running a constructor. Each mutable field
   * reads through to the prototype, live, until the object writes it; writes never reach the
   * prototype. Final fields are copied. The prototype's own layers apply to it too, and its state
   * starts afresh.
   *
   * @see Delegation
   */
  @SuppressWarnings("unchecked")
  public static <T extends Delegating> T derive(T prototype) {
    return (T) Engine.derive(prototype);
  }
}
