package io.protoweave.internal.transform.read;

/** What a class is to the weaver. Subtypes inherit it. */
public enum ClassKind {
  PLAIN,
  /** It is a {@code Proto}, or it or an ancestor has {@code @With}. */
  MARKED,
  /** It extends {@code Mixin}. */
  MIXIN
}
