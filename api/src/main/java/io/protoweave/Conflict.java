package io.protoweave;

/**
 * What {@link With} does with a method that the class, an ancestor or an earlier mixin has.
 *
 * <pre>{@code
 * @With(value = Defaults.class, onConflict = Conflict.KEEP) class Shop { ... }
 * }</pre>
 */
public enum Conflict {
  /** Keeps both; the upper one reaches the lower with {@code _super}. */
  STACK,
  /** Drops the mixin's method. */
  KEEP,
  /** Refuses the class. */
  FAIL
}
