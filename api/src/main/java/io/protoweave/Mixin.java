package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * A layer for objects of type {@code T}, applied by {@link With} or {@link Prototypes}. Its public
 * methods override the target's, and its instance fields exist once for each target object. It
 * needs a constructor without parameters.
 *
 * <pre>{@code
 * public class Discount extends Mixin<Shop> {
 *   public int price(int count) { return this._super.price(count) - 5; }
 * }
 * }</pre>
 */
public abstract class Mixin<T> {
  /** The object on which the call was made. A {@link Static} method has none. */
  protected final T self;

  /**
   * {@code _super.m(..)} calls {@code m}, starting beneath this layer. Storing this field or
   * passing it on is an error.
   */
  protected final T _super;

  /** The agent rewrites each use of the two fields above into a use of this one. */
  @SuppressWarnings("UnusedVariable")
  private final @Nullable Object binding;

  /** The agent makes the instances; one that is made with {@code new} has no target. */
  @SuppressWarnings({"NullAway", "this-escape"})
  protected Mixin() {
    self = null;
    _super = null;
    binding = Engine.bindingOf(this);
  }

  /**
   * Calls the method in which this call is written, starting beneath this layer. With nothing
   * beneath, a void method does nothing and any other throws {@link WeaveException}.
   */
  @SuppressWarnings({"TypeParameterUnusedInFormals", "DoNotCallSuggester"})
  protected final <R extends @Nullable Object> R _super(@Nullable Object... args) {
    throw Engine.unwoven(this);
  }
}
