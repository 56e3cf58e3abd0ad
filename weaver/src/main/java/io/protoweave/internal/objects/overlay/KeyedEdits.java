package io.protoweave.internal.objects.overlay;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The edits of a map or set overlay, and the rules for merging them with the original. A set counts
 * as a map from each element to itself.
 *
 * <ul>
 *   <li>A key that has been written or removed no longer follows the original. Every other key
 *       shows what the original has.
 *   <li>When the original replaces or removes a value whose stand-in has been written to, that
 *       stand-in becomes the overlay's own value for the key.
 *   <li>Keys are in the original's order, and keys that the overlay has added follow. A sorted
 *       original sorts them all.
 * </ul>
 *
 * <p>Callers run inside {@link #atomically}.
 */
final class KeyedEdits extends ContainerEdits {
  /** The value of a key that is not there. */
  static final Object ABSENT = new Object();

  /** A key with its value, as one level shows it. */
  record Row(@Nullable Object key, @Nullable Object value) {}

  /**
   * A written value. {@code added} means that the key was absent when it was put, so it goes to the
   * end.
   */
  private record Edit(@Nullable Object value, boolean added) {}

  final KeyRules rules;
  private final Object root;
  private final @Nullable ForeignKeyCheck keyCheck;
  private final @Nullable KeyedEdits lower;
  private final List<KeyedEdits> onlyLevel = List.of(this);
  private final Map<@Nullable Object, Edit> edits;
  private final Map<@Nullable Object, NestedStandIn> nested;

  /** Counts the writes, so that a level above can tell whether its cached size still holds. */
  private long writes;

  /**
   * The cached difference between this size and the root's. It is valid while {@link #stamp}
   * returns {@code countedAt}, provided that the root {@linkplain KeyRules#hasVersion has a
   * version}.
   */
  private int surplus;

  private long countedAt = Long.MIN_VALUE;

  KeyedEdits(Object original, StandInFactory views) {
    super(original, levelOf(original, views), original instanceof Map ? 1 : 0, views);
    lower = (KeyedEdits) levelOf(original, views);
    root = lower == null ? original : lower.root;
    rules = lower == null ? new KeyRules(original) : lower.rules;
    keyCheck =
        lower != null
            ? lower.keyCheck
            : rules.mayCompareOtherwise() ? new ForeignKeyCheck(root, rules.tableClass()) : null;
    edits = rules.newTable();
    nested = rules.newTable();
  }

  /** Returns the levels up to this one, the lowest first. */
  List<KeyedEdits> levels() {
    if (lower == null) {
      return onlyLevel;
    }
    List<KeyedEdits> levels = new ArrayList<>();
    for (KeyedEdits level = this; level != null; level = level.lower) {
      levels.add(level);
    }
    Collections.reverse(levels);
    return levels;
  }

  private boolean rootHas(@Nullable Object key) {
    return root instanceof Map<?, ?> map ? map.containsKey(key) : ((Set<?>) root).contains(key);
  }

  /**
   * A look-up passes straight to the original until there is an edit or a stand-in that it could
   * miss.
   */
  private void checkIfEdited(@Nullable Object key) {
    if (keyCheck != null
        && levels().stream().anyMatch(level -> level.edited || !level.nested.isEmpty())) {
      keyCheck.check(key);
    }
  }

  /** Unlike {@link #get}, this makes no stand-in of the value. */
  boolean has(@Nullable Object key) {
    checkIfEdited(key);
    boolean has = rootHas(key);
    for (KeyedEdits level : levels()) {
      if (!has) {
        level.settle(key, ABSENT);
      }
      Edit edit = level.editOf(key);
      has = edit == null ? has : edit.value != ABSENT;
    }
    return has;
  }

  /** Returns the value of a map's key, or {@link #ABSENT}. */
  @Nullable Object get(@Nullable Object key) {
    checkIfEdited(key);
    Map<?, ?> map = (Map<?, ?>) root;
    Object value = map.get(key);
    if (value == null && (rules.isConcurrent() || !map.containsKey(key))) {
      value = ABSENT;
    }
    for (KeyedEdits level : levels()) {
      value = level.show(key, value);
    }
    return value;
  }

  private @Nullable Edit editOf(@Nullable Object key) {
    return edits.isEmpty() ? null : edits.get(key);
  }

  /** Returns what this level shows for a key, given the value beneath it. */
  private @Nullable Object show(@Nullable Object key, @Nullable Object beneath) {
    NestedStandIn view = settle(key, beneath);
    Edit edit = editOf(key);
    if (edit != null) {
      return edit.value;
    }
    if (view == null) {
      view = NestedStandIn.of(beneath, valueType, views);
      if (view != null) {
        if (keyCheck != null) {
          keyCheck.check(key);
        }
        nested.put(rules.storedKey(key), view);
      }
    }
    return view == null ? beneath : view.view();
  }

  /**
   * Returns the key's stand-in if the value beneath is still its source. An outdated stand-in is
   * dropped, or becomes an edit if it has been written to.
   */
  private @Nullable NestedStandIn settle(@Nullable Object key, @Nullable Object beneath) {
    NestedStandIn view = nested.isEmpty() ? null : nested.get(key);
    if (view == null || view.source() == beneath) {
      return view;
    }
    if (views.isWritten(view.view())) {
      edits.put(rules.storedKey(key), new Edit(view.view(), false));
      edited = true;
    }
    nested.remove(key);
    return null;
  }

  /** Puts a value, or removes the key if the value is {@link #ABSENT}. */
  void write(@Nullable Object key, @Nullable Object value) {
    boolean had = has(key);
    if (!had && value == ABSENT) {
      return;
    }
    requireWritable();
    if (keyCheck != null) {
      keyCheck.check(key);
    }
    if (value != ABSENT) {
      rules.check(key, value);
    }
    Edit old = editOf(key);
    if (!had && old != null) {
      // A key that comes back goes to the end.
      edits.remove(key);
    }
    edits.put(
        had ? rules.storedKey(key) : key, new Edit(value, !had || (old != null && old.added)));
    if (!nested.isEmpty()) {
      nested.remove(key);
    }
    surplus += (value == ABSENT ? 0 : 1) - (had ? 1 : 0);
    writes++;
    edited = true;
  }

  /**
   * Takes O(1) until the original gains or loses a key, and then O(edits and nested stand-ins) for
   * one call. If the root has no version, as with a {@code ConcurrentHashMap}, every call takes
   * that long.
   */
  int size() {
    long stamp = stamp();
    if (stamp != countedAt || !rules.hasVersion()) {
      Map<@Nullable Object, Object> differing = rules.newTable();
      for (KeyedEdits level : levels()) {
        differing.putAll(level.edits);
        differing.putAll(level.nested);
      }
      surplus = 0;
      for (Object key : differing.keySet()) {
        surplus += (has(key) ? 1 : 0) - (rootHas(key) ? 1 : 0);
      }
      countedAt = stamp;
    }
    // Another thread may have emptied a concurrent original meanwhile.
    return Math.max(0, rootSize() + surplus);
  }

  private int rootSize() {
    return root instanceof Map<?, ?> map ? map.size() : ((Set<?>) root).size();
  }

  boolean isEmpty() {
    return (lower != null || rootSize() <= edits.size()) && size() == 0;
  }

  /**
   * Returns a number that grows with each change of the keys beneath this level. It misses the
   * changes of a root that has no version.
   */
  private long stamp() {
    long stamp = rules.version();
    for (KeyedEdits level = lower; level != null; level = level.lower) {
      stamp += level.writes;
    }
    return stamp;
  }

  /** Returns all that the overlay shows now, in order. */
  List<Row> rows() {
    List<Row> rootRows = new ArrayList<>();
    if (root instanceof Map<?, ?> map) {
      map.entrySet().forEach(entry -> rootRows.add(new Row(entry.getKey(), entry.getValue())));
    } else {
      ((Set<?>) root).forEach(element -> rootRows.add(new Row(element, element)));
    }
    List<Row> rows = rootRows;
    for (KeyedEdits level : levels()) {
      rows = level.showAll(rows);
    }
    return rows;
  }

  private List<Row> showAll(List<Row> beneath) {
    List<Row> rows = new ArrayList<>(beneath.size());
    Map<@Nullable Object, Row> placed = rules.newTable();
    int viewsSeen = 0;
    for (Row row : beneath) {
      Object value = show(row.key, row.value);
      Edit edit = editOf(row.key);
      if (edit == null) {
        viewsSeen += value == row.value ? 0 : 1;
        rows.add(value == row.value ? row : new Row(row.key, value));
      } else if (value != ABSENT && !edit.added && placed.put(row.key, row) == null) {
        rows.add(new Row(row.key, value));
      }
    }
    if (viewsSeen < nested.size()) {
      settleRemoved(beneath);
    }
    int ordered = rows.size();
    edits.forEach(
        (key, edit) -> {
          if (edit.value != ABSENT && !placed.containsKey(key)) {
            rows.add(new Row(key, edit.value));
          }
        });
    Comparator<Object> order = rules.order();
    if (order != null && rows.size() > ordered) {
      // The rows are two sorted runs, which List.sort merges in linear time.
      rows.sort(Comparator.comparing(Row::key, order));
    }
    return rows;
  }

  /** Settles the nested stand-ins whose keys are gone from the level beneath. */
  private void settleRemoved(List<Row> beneath) {
    Map<@Nullable Object, NestedStandIn> gone = rules.newTable();
    gone.putAll(nested);
    beneath.forEach(row -> gone.remove(row.key));
    gone.keySet().forEach(key -> settle(key, ABSENT));
  }

  @Override
  public List<Object> nestedViews() {
    List<Object> all = new ArrayList<>();
    nested.values().forEach(view -> all.add(view.view()));
    return all;
  }

  @Override
  public void reset() {
    edits.clear();
    nested.clear();
    edited = false;
    countedAt = Long.MIN_VALUE;
    writes++;
  }
}
