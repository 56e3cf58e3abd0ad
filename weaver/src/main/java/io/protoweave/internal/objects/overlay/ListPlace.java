package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.copy.SharingRules;
import org.jspecify.annotations.Nullable;

/** One place in a list's overlay: an element of the original, or one that the overlay added. */
final class ListPlace {
  /** The element's index in the original when that was last read; -1 if it is not there. */
  int index = -1;

  /** What the original held at that index. */
  @Nullable Object source;

  @Nullable NestedStandIn nested;

  /** Whether {@link #value} shows instead of the original's element. */
  boolean written;

  @Nullable Object value;
  boolean removed;

  /** Whether the place is in {@code ListEdits.watched}. */
  boolean watched;

  void write(@Nullable Object element) {
    written = true;
    value = element;
    nested = null;
  }

  /**
   * Whether this is still the same element. Immutable values are compared with {@code equals},
   * because a list of primitives boxes anew on each read.
   */
  boolean holds(@Nullable Object element) {
    return source == element
        || (element != null && SharingRules.isShared(element) && element.equals(source));
  }
}
