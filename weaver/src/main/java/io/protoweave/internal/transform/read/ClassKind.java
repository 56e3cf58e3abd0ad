package io.protoweave.internal.transform.read;

/** How the weaver treats a class. Subtypes inherit the kind. */
public enum ClassKind {
  PLAIN,
  /** It is a {@code Proto}, or it or an ancestor has {@code @With}. */
  MARKED,
  /** It extends {@code Mixin}. */
  MIXIN
}
