package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.support.Problems;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a key that another library's map or set does not compare by {@code equals}. An overlay
 * keeps its edits by {@code equals}, so its look-ups, size and iteration would disagree on that
 * key. Such a container does not declare how it compares keys, so the result of its look-up is
 * checked against a {@code HashSet} of its keys.
 */
final class ForeignKeyCheck {
  /**
   * A key is refused after this many mismatches in a row. A concurrent write can cause a mismatch
   * briefly, but not every time.
   */
  private static final int ATTEMPTS = 64;

  private final Object root;
  private final Class<?> kind;

  /** The original's keys when last read. They are read again when a look-up contradicts them. */
  private Set<@Nullable Object> keys = new HashSet<>();

  ForeignKeyCheck(Object root, Class<?> kind) {
    this.root = root;
    this.kind = kind;
  }

  void check(@Nullable Object key) {
    Set<?> live = root instanceof Map<?, ?> map ? map.keySet() : (Set<?>) root;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      boolean found = root instanceof Map<?, ?> map ? map.containsKey(key) : live.contains(key);
      if (found == keys.contains(key)) {
        return;
      }

      keys = new HashSet<>(live);
    }
    throw Problems.error(
        "A localized "
            + kind.getName()
            + " cannot keep an edit for the key "
            + key
            + ", because that class does not compare keys by equals.",
        "a view from Delegation.localize",
        "Declare the field by its class to get a copy, or use a TreeMap or TreeSet with a comparator.");
  }
}
