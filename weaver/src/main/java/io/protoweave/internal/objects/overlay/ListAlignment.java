package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.copy.SharingRules;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Matches the elements of a changed list with their earlier places: a heuristic diff in O(n).
 * Elements that are still present are matched first. A new element then takes over the place of one
 * that disappeared from the same position, unless the overlay had removed that one.
 */
final class ListAlignment {
  private final List<ListPlace> old;
  private final List<?> now;
  private final @Nullable ListPlace[] matches;
  private final boolean[] taken;

  private ListAlignment(List<ListPlace> old, List<?> now) {
    this.old = old;
    this.now = now;
    this.matches = new ListPlace[now.size()];
    this.taken = new boolean[old.size()];
  }

  /**
   * Returns the old place of each element, or null for a new one.
   *
   * @param inPlace whether the list has only been changed by {@code set}. A new element then takes
   *     over any free place that the overlay has not removed, so that the other elements keep their
   *     indexes where possible.
   */
  static @Nullable ListPlace[] match(List<ListPlace> old, List<?> now, boolean inPlace) {
    ListAlignment alignment = new ListAlignment(old, now);
    alignment.matchUnmoved(inPlace);
    alignment.matchMoved();
    alignment.matchReplaced();
    if (inPlace) {
      alignment.matchRest();
    }
    return alignment.matches;
  }

  private void pair(int index, int oldIndex) {
    if (matches[index] == null && !taken[oldIndex]) {
      matches[index] = old.get(oldIndex);
      taken[oldIndex] = true;
    }
  }

  private void matchUnmoved(boolean inPlace) {
    int common = Math.min(old.size(), now.size());
    for (int i = 0; i < common; i++) {
      if (old.get(i).holds(now.get(i))) {
        pair(i, i);
      } else if (!inPlace) {
        break;
      }
    }
    for (int i = 1; i <= common && old.get(old.size() - i).holds(now.get(now.size() - i)); i++) {
      pair(now.size() - i, old.size() - i);
    }
  }

  private void matchMoved() {
    Map<@Nullable Object, Deque<Integer>> byValue = new HashMap<>();
    IdentityHashMap<@Nullable Object, Deque<Integer>> byIdentity = new IdentityHashMap<>();
    for (int i = 0; i < taken.length; i++) {
      Object source = old.get(i).source;
      if (!taken[i]) {
        (SharingRules.isShared(source) ? byValue : byIdentity)
            .computeIfAbsent(source, any -> new ArrayDeque<>(1))
            .add(i);
      }
    }
    for (int i = 0; i < matches.length; i++) {
      Object element = now.get(i);
      Deque<Integer> same =
          matches[i] != null
              ? null
              : (SharingRules.isShared(element) ? byValue : byIdentity).get(element);
      if (same != null && !same.isEmpty()) {
        pair(i, same.remove());
      }
    }
  }

  /**
   * Matches replaced elements. A position is counted from the nearest matched element before it.
   */
  private void matchReplaced() {
    int spot = 0;
    for (int i = 0; i < matches.length; i++, spot++) {
      ListPlace match = matches[i];
      if (match != null) {
        spot = match.index;
      } else if (spot < taken.length && taken[spot]) {
        spot--;
      } else if (spot < taken.length && !old.get(spot).removed) {
        pair(i, spot);
      }
    }
  }

  private void matchRest() {
    int next = 0;
    for (int i = 0; i < matches.length; i++) {
      for (; matches[i] == null && next < taken.length; next++) {
        if (!old.get(next).removed) {
          pair(i, next);
        }
      }
    }
  }
}
