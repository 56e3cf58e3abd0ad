package io.protoweave.internal.objects.overlay;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.RawField;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The edits of a list overlay, and the rules for merging them with the original. There is a {@link
 * ListPlace} for each element of the original as that was last read, and one for each element that
 * the overlay has added. When the original has changed, {@link ListAlignment} finds the places
 * again:
 *
 * <ul>
 *   <li>A place that was written or removed stays so, wherever its element has moved.
 *   <li>When the original drops an element, its place goes too, unless the place or the element's
 *       stand-in has been written to.
 *   <li>An added element stays before the element that came next, or else at the end.
 *   <li>Once the overlay has been sorted or has had two elements swapped, it keeps its own order. A
 *       new element of the original then goes before the one that follows it there.
 * </ul>
 *
 * <p>Reading by index must not read the whole original. A {@code modCount} shows most changes, but
 * not {@code set}. A {@code set} alters the overlay only at that element, which {@link #refresh}
 * checks, unless the element is a removed one or has an added one before it. Those are
 * <em>watched</em>. A read checks a bounded number of them, so beyond that number a {@code set}
 * follows the narrower rule of {@link #pin}. Callers run inside {@link #atomically}.
 */
final class ListEdits extends ContainerEdits {
  /** The most watched places that one read by index checks. They are always the first ones. */
  static final int CHECKS_PER_READ = 32;

  private static final RawField MOD_COUNT = RawField.named(AbstractList.class, "modCount");
  private static final RawField ARRAY = RawField.named(CopyOnWriteArrayList.class, "array");

  final List<?> root;
  private final @Nullable ListEdits lower;
  private final List<ListEdits> onlyLevel = List.of(this);

  /** The places of the original's elements, by their index there. */
  private List<ListPlace> sources = new ArrayList<>();

  /** The places that the overlay shows, in order. */
  List<ListPlace> shown = new ArrayList<>();

  private final List<ListPlace> watched = new ArrayList<>();

  private boolean hasOwnOrder;
  private boolean hasNestedViews;

  /**
   * Two modification counters: one for changes that add, remove or move places, and one for all
   * changes.
   */
  int structuralChanges;

  private int changes;

  /** The {@link #version} of the original, and the changes of a lower level, when last read. */
  private @Nullable Object seenVersion;

  private int seenChanges;

  ListEdits(List<?> original, StandInFactory views) {
    super(original, levelOf(original, views), 0, views);
    lower = (ListEdits) levelOf(original, views);
    root = lower == null ? original : lower.root;
  }

  /** Whether the overlay is known to show exactly the root, so that a read needs no places. */
  boolean showsRoot() {
    return lower == null && !edited && !hasNestedViews;
  }

  private List<ListEdits> levels() {
    if (lower == null) {
      return onlyLevel;
    }
    List<ListEdits> levels = new ArrayList<>();
    for (ListEdits level = this; level != null; level = level.lower) {
      levels.add(level);
    }
    Collections.reverse(levels);
    return levels;
  }

  /**
   * Returns a value that differs after each structural change of the original. For a list that
   * keeps no {@code modCount} and is no {@code CopyOnWriteArrayList}, the value never changes.
   */
  private Object version() {
    if (lower != null) {
      return lower.structuralChanges;
    }
    if (root instanceof CopyOnWriteArrayList) {
      return requireNonNull(ARRAY.get(root));
    }
    return root instanceof AbstractList ? requireNonNull(MOD_COUNT.get(root)) : 0;
  }

  /** Brings all places up to date, in O(n). */
  void refreshAll() {
    levels().forEach(ListEdits::realign);
  }

  /** Brings the size and one index up to date. It takes O(1) if the original has not changed. */
  void refresh(int index) {
    for (ListEdits level : levels()) {
      if (level.isOutdated() && !level.takeAppended()) {
        level.realign();
      }
      if (level.hasStaleWatchedPlace()) {
        refreshAll();
        return;
      }
    }
    if (index >= 0 && index < shown.size() && isStale(shown.get(index))) {
      refreshAll();
    }
  }

  private boolean isOutdated() {
    return !version().equals(seenVersion)
        || (lower == null ? root.size() != sources.size() : lower.changes != seenChanges);
  }

  private boolean hasStaleWatchedPlace() {
    for (int i = Math.min(watched.size(), CHECKS_PER_READ) - 1; i >= 0; i--) {
      if (isStale(watched.get(i))) {
        return true;
      }
    }
    return false;
  }

  /** Whether the root's element beneath a place has been replaced. */
  private boolean isStale(ListPlace place) {
    ListPlace at = place;
    for (ListEdits level = lower; level != null && at.index >= 0; level = level.lower) {
      at = level.shown.get(at.index);
    }
    try {
      return at.index >= 0 && !at.holds(root.get(at.index));
    } catch (IndexOutOfBoundsException shortenedByAnotherThread) {
      return true;
    }
  }

  /**
   * A fast path for a root that was only appended to: adds the new elements without reading the
   * rest. Returns false if it does not apply.
   */
  private boolean takeAppended() {
    int known = sources.size();
    int count = root.size() - known;
    if (lower != null
        || known == 0
        || count <= 0
        || !(seenVersion instanceof Integer seen)
        || !version().equals(seen + count)
        || isStale(sources.get(known - 1))) {
      return false;
    }
    List<ListPlace> appended = new ArrayList<>();
    for (Object element : root.subList(known, known + count)) {
      appended.add(link(new ListPlace(), sources.size(), element));
      sources.add(appended.get(appended.size() - 1));
    }
    shown.addAll(startOfAppended(), appended);
    seenVersion = seen + count;
    countChange(true);
    return true;
  }

  /** Returns the start of the trailing run of places that the overlay added. */
  private int startOfAppended() {
    int end = shown.size();
    while (end > 0 && shown.get(end - 1).index < 0) {
      end--;
    }
    return end;
  }

  private void realign() {
    // Read the version first, so that a concurrent change is detected on the next refresh.
    Object version = version();
    List<?> now = lower == null ? Arrays.asList(root.toArray()) : lower.values();
    boolean inPlace = version.equals(seenVersion) && now.size() == sources.size();
    seenVersion = version;
    seenChanges = lower == null ? 0 : lower.changes;
    if (now.size() == sources.size() && sources.stream().allMatch(p -> p.holds(now.get(p.index)))) {
      return;
    }
    @Nullable ListPlace[] matches = ListAlignment.match(sources, now, inPlace);
    if (inPlace && watched.size() > CHECKS_PER_READ) {
      coverWithRemoved(matches);
      if (watched.stream().limit(CHECKS_PER_READ).allMatch(p -> p.holds(now.get(p.index)))) {
        pin(matches, now);
        return;
      }
    }
    List<ListPlace> before = sources;
    before.forEach(place -> place.index = -1);
    sources = new ArrayList<>(matches.length);
    for (int i = 0; i < matches.length; i++) {
      sources.add(link(Objects.requireNonNullElseGet(matches[i], ListPlace::new), i, now.get(i)));
    }
    before.stream().filter(place -> place.index < 0).forEach(this::settle);
    int size = shown.size();
    shown.removeIf(place -> place.index < 0 && !place.written);
    shown = hasOwnOrder ? inOwnOrder(matches) : inOriginalsOrder();
    watchAll();
    countChange(!inPlace || shown.size() != size);
  }

  /** Matches each new element that has no place with a removed place whose element is gone. */
  private void coverWithRemoved(@Nullable ListPlace[] matches) {
    Set<@Nullable ListPlace> taken = new HashSet<>(Arrays.asList(matches));
    Iterator<ListPlace> free = sources.stream().filter(place -> !taken.contains(place)).iterator();
    Arrays.setAll(matches, i -> matches[i] != null ? matches[i] : free.next());
  }

  /**
   * Accounts for calls of {@code set} on the original that a read by index may have missed. That
   * read has already reported the size and the unchanged elements, so those keep their indexes. The
   * changed elements share the remaining indexes, in the original's order.
   */
  private void pin(@Nullable ListPlace[] matches, List<?> now) {
    Set<ListPlace> changed = new LinkedHashSet<>();
    for (int i = 0; i < matches.length; i++) {
      ListPlace place = requireNonNull(matches[i]);
      if (!place.removed && (place.index != i || !place.holds(now.get(i)))) {
        changed.add(place);
      }
      sources.set(i, link(place, i, now.get(i)));
    }
    if (!hasOwnOrder) {
      Iterator<ListPlace> inOrder = changed.iterator();
      shown.replaceAll(place -> changed.contains(place) ? inOrder.next() : place);
    }
    watchAll();
    countChange(false);
  }

  private ListPlace link(ListPlace place, int index, @Nullable Object element) {
    if (!place.holds(element)) {
      settle(place);
    }
    place.index = index;
    place.source = element;
    return place;
  }

  /**
   * Drops the stand-in of an element that is gone. If it has been written to, it becomes the
   * place's own value.
   */
  private void settle(ListPlace place) {
    NestedStandIn nested = place.nested;
    place.nested = null;
    if (nested != null && !place.removed && views.isWritten(nested.view())) {
      place.write(nested.view());
      edited = true;
    }
  }

  private List<ListPlace> inOriginalsOrder() {
    return merge(sources, shown, place -> place.index < 0);
  }

  private List<ListPlace> inOwnOrder(@Nullable ListPlace[] matches) {
    int end = startOfAppended();
    List<ListPlace> merged =
        merge(shown.subList(0, end), sources, place -> matches[place.index] == null);
    merged.addAll(shown.subList(end, shown.size()));
    return merged;
  }

  /**
   * Returns the places of {@code main} in order, with the extra places of {@code other} among them.
   * Each goes before the place that follows it in {@code other}, or else at the end.
   */
  private static List<ListPlace> merge(
      List<ListPlace> main, List<ListPlace> other, Predicate<ListPlace> isExtra) {
    Map<ListPlace, List<ListPlace>> before = new HashMap<>();
    List<ListPlace> run = new ArrayList<>();
    for (ListPlace place : other) {
      if (isExtra.test(place)) {
        run.add(place);
      } else if (!place.removed && !run.isEmpty()) {
        before.put(place, run);
        run = new ArrayList<>();
      }
    }
    List<ListPlace> merged = new ArrayList<>(main.size() + run.size());
    for (ListPlace place : main) {
      if (!place.removed) {
        merged.addAll(before.isEmpty() ? List.of() : before.getOrDefault(place, List.of()));
        merged.add(place);
      }
    }
    merged.addAll(run);
    return merged;
  }

  private void watchAll() {
    watched.forEach(place -> place.watched = false);
    watched.clear();
    sources.stream().filter(place -> place.removed).forEach(this::watch);
    for (int i = 1; i < shown.size(); i++) {
      watchIfAfterAdded(i);
    }
  }

  private void watchIfAfterAdded(int index) {
    if (index > 0 && index < shown.size() && shown.get(index - 1).index < 0) {
      watch(shown.get(index));
    }
  }

  private void watch(ListPlace place) {
    if (place.index >= 0 && !place.watched) {
      place.watched = true;
      watched.add(place);
    }
  }

  private void countChange(boolean isStructural) {
    changes++;
    structuralChanges += isStructural ? 1 : 0;
  }

  @Nullable Object valueOf(ListPlace place) {
    if (place.written) {
      return place.value;
    }
    NestedStandIn nested = place.nested;
    if (nested == null) {
      nested = NestedStandIn.of(place.source, valueType, views);
      place.nested = nested;
      hasNestedViews |= nested != null;
    }
    return nested == null ? place.source : nested.view();
  }

  /** Returns the elements as of the last refresh. */
  List<@Nullable Object> values() {
    List<@Nullable Object> values = new ArrayList<>(shown.size());
    shown.forEach(place -> values.add(valueOf(place)));
    return values;
  }

  void write(ListPlace place, @Nullable Object element) {
    requireWritable();
    place.write(element);
    edited = true;
    countChange(false);
  }

  List<ListPlace> insert(int index, List<?> elements) {
    requireWritable();
    List<ListPlace> added = new ArrayList<>(elements.size());
    for (Object element : elements) {
      ListPlace place = new ListPlace();
      place.write(element);
      added.add(place);
    }
    if (shown.addAll(index, added)) {
      watchIfAfterAdded(index + added.size());
      edited = true;
      countChange(true);
    }
    return added;
  }

  void removeRange(int from, int to) {
    List<ListPlace> range = shown.subList(from, to);
    range.forEach(this::markRemoved);
    range.clear();
    watchIfAfterAdded(from);
  }

  void removeAll(List<ListPlace> places) {
    places.forEach(this::markRemoved);
    shown.removeIf(place -> place.removed);
    watchAll();
  }

  private void markRemoved(ListPlace place) {
    requireWritable();
    place.removed = true;
    place.value = null;
    watch(place);
    edited = true;
    countChange(true);
  }

  void reorder(List<ListPlace> places) {
    keepOrder();
    shown = places;
  }

  /** From now on, the overlay keeps its order when the original's changes. */
  void keepOrder() {
    requireWritable();
    hasOwnOrder = true;
    edited = true;
    countChange(false);
  }

  @Override
  public List<Object> nestedViews() {
    List<Object> all = new ArrayList<>();
    for (ListPlace place : sources) {
      if (place.nested != null) {
        all.add(place.nested.view());
      }
    }
    return all;
  }

  @Override
  public void reset() {
    sources = new ArrayList<>();
    shown = new ArrayList<>();
    watched.clear();
    seenVersion = null;
    hasOwnOrder = false;
    hasNestedViews = false;
    edited = false;
    countChange(true);
  }
}
