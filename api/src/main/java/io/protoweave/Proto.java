package io.protoweave;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * Marks a class for weaving; its subtypes are marked too. An interface that extends this one is a
 * mixin: its default methods, advice and {@link Init} methods become a layer of each class that
 * implements it.
 *
 * <pre>{@code
 * interface Taggable extends Proto {
 *   class Tags { final Set<String> all = new TreeSet<>(); }
 *   default void tag(String tag) { _state(Tags.class).all.add(tag); }
 * }
 * }</pre>
 */
public interface Proto extends AgentCheck {
  /**
   * Calls the method in which this call is written, starting beneath the layer that holds it. With
   * nothing beneath, a void method does nothing and any other throws {@link WeaveException}.
   */
  @SuppressWarnings("TypeParameterUnusedInFormals")
  default <R extends @Nullable Object> R _super(@Nullable Object... args) {
    throw Engine.unwoven(this);
  }

  /** Returns this object's instance of {@code type}, made once with its no-argument constructor. */
  default <S> S _state(Class<S> type) {
    return type.cast(requireNonNull(Engine.call("_state", this, type)));
  }
}
