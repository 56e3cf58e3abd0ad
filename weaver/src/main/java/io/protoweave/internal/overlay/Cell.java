package io.protoweave.internal.overlay;

import io.protoweave.internal.copy.Sharing;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One place in a list's overlay: an element of the base, perhaps replaced or removed, or an added
 * one.
 */
final class Cell {
  /** Its index in the base as last seen; negative for an added one. */
  int index = -1;

  /** What the base held there. */
  @Nullable Object seen;

  @Nullable Follower follower;
  boolean written;
  @Nullable Object value;
  boolean removed;

  /** Whether it must stay when the base drops its element. */
  boolean isOwn() {
    return !removed && (written || (follower != null && follower.isTouched()));
  }

  /** Whether the base still holds that element. A list of primitives boxes anew on each read. */
  boolean holds(@Nullable Object element) {
    return seen == element || (Sharing.isShared(element) && Objects.equals(element, seen));
  }
}
