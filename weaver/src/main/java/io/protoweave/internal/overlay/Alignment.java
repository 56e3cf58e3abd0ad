package io.protoweave.internal.overlay;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Carries a list overlay's edits over to a base that has changed, so that they stay with their
 * elements.
 */
final class Alignment {
  private final List<Cell> old = new ArrayList<>();
  private final List<?> base;
  private final @Nullable Cell[] matched;
  private final Set<Cell> kept = new HashSet<>();

  private Alignment(List<Cell> cells, List<?> base) {
    cells.stream().filter(cell -> cell.index >= 0).forEach(old::add);
    this.base = base;
    this.matched = new Cell[base.size()];
  }

  /** Returns the cells for the base as it is now, with the added ones in their places. */
  static List<Cell> realign(List<Cell> cells, List<?> base) {
    Alignment alignment = new Alignment(cells, base);
    alignment.matchEnds();
    alignment.matchMoved();
    for (int i = 0; i < Math.min(base.size(), alignment.old.size()); i++) {
      // The base has put another element in this place, which a write to the place still covers.
      if (!alignment.old.get(i).removed) {
        alignment.match(i, alignment.old.get(i));
      }
    }
    return alignment.merge(cells);
  }

  private void match(int index, Cell cell) {
    if (matched[index] == null && kept.add(cell)) {
      matched[index] = cell;
    }
  }

  private void matchEnds() {
    int shared = Math.min(old.size(), base.size());
    for (int i = 0; i < shared && old.get(i).holds(base.get(i)); i++) {
      match(i, old.get(i));
    }
    for (int i = 1; i <= shared && old.get(old.size() - i).holds(base.get(base.size() - i)); i++) {
      match(base.size() - i, old.get(old.size() - i));
    }
  }

  private void matchMoved() {
    IdentityHashMap<@Nullable Object, Deque<Cell>> waiting = new IdentityHashMap<>();
    for (Cell cell : old) {
      if (!kept.contains(cell)) {
        waiting.computeIfAbsent(cell.seen, any -> new ArrayDeque<>()).add(cell);
      }
    }
    for (int i = 0; i < matched.length; i++) {
      Deque<Cell> same = matched[i] == null ? waiting.get(base.get(i)) : null;
      if (same != null && !same.isEmpty()) {
        match(i, same.remove());
      }
    }
  }

  /** An added cell stays before the element that came next, or else at the end. */
  private List<Cell> merge(List<Cell> cells) {
    Map<Cell, List<Cell>> before = new HashMap<>();
    List<Cell> added = new ArrayList<>();
    for (Cell cell : cells) {
      if (kept.contains(cell) && !added.isEmpty()) {
        before.put(cell, added);
        added = new ArrayList<>();
      } else if (!kept.contains(cell) && cell.isOwn()) {
        cell.index = -1;
        added.add(cell);
      }
    }
    List<Cell> merged = new ArrayList<>();
    for (int i = 0; i < matched.length; i++) {
      Cell cell = Objects.requireNonNullElseGet(matched[i], Cell::new);
      cell.index = i;
      cell.seen = base.get(i);
      merged.addAll(before.getOrDefault(cell, List.of()));
      merged.add(cell);
    }
    merged.addAll(added);
    return merged;
  }
}
