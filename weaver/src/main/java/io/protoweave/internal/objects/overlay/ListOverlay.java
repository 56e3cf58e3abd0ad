package io.protoweave.internal.objects.overlay;

import java.io.Serializable;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.Spliterator;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** The copy-on-write overlay of a list. It translates {@code List} calls to {@link ListEdits}. */
@SuppressWarnings("serial")
final class ListOverlay extends AbstractList<@Nullable Object>
    implements Overlay, RandomAccess, Serializable {
  private static final int NO_INDEX = -1;

  private final ListEdits edits;

  /** The old value and the place of the last {@link #set}, which are used to recognise a swap. */
  private @Nullable Object displaced;

  private @Nullable ListPlace lastSet;

  ListOverlay(ListEdits edits) {
    this.edits = edits;
  }

  @Override
  public ContainerEdits edits() {
    return edits;
  }

  /** Runs an operation atomically, and updates the {@code modCount} that sublists check. */
  private <T extends @Nullable Object> T atomically(Supplier<T> operation) {
    return edits.atomically(
        () -> {
          T result = operation.get();
          modCount = edits.structuralChanges;
          return result;
        });
  }

  /** Runs an operation that needs all places to be up to date. */
  private <T extends @Nullable Object> T onAll(Supplier<T> operation) {
    return atomically(
        () -> {
          edits.refreshAll();
          return operation.get();
        });
  }

  private List<@Nullable Object> elements() {
    return onAll(edits::values);
  }

  private ListPlace placeAt(int index) {
    edits.refresh(index);
    return edits.shown.get(index);
  }

  @Override
  public Object snapshot() {
    return edits.root instanceof CopyOnWriteArrayList
        ? new CopyOnWriteArrayList<>(elements())
        : elements();
  }

  private Object writeReplace() {
    return snapshot();
  }

  @Override
  public int size() {
    return atomically(
        () -> {
          if (edits.showsRoot()) {
            return edits.root.size();
          }
          edits.refresh(NO_INDEX);
          return edits.shown.size();
        });
  }

  @Override
  public @Nullable Object get(int index) {
    return this.<@Nullable Object>atomically(
        () -> {
          if (edits.showsRoot()) {
            Object element = edits.root.get(index);
            if (!edits.views.hasStandIn(element)) {
              return element;
            }
          }
          return edits.valueOf(placeAt(index));
        });
  }

  @Override
  public @Nullable Object set(int index, @Nullable Object element) {
    return this.<@Nullable Object>atomically(
        () -> {
          ListPlace place = placeAt(index);
          Object old = edits.valueOf(place);
          // Collections.swap, reverse and shuffle reorder a list by pairs of calls like this.
          if (lastSet != null && lastSet.value == old && displaced == element && old != element) {
            edits.keepOrder();
          }
          edits.write(place, element);
          lastSet = place;
          displaced = old;
          return old;
        });
  }

  @Override
  public boolean add(@Nullable Object element) {
    return addAll(Collections.singletonList(element));
  }

  @Override
  public void add(int index, @Nullable Object element) {
    addAll(index, Collections.singletonList(element));
  }

  @Override
  public boolean addAll(Collection<?> others) {
    List<?> added = Arrays.asList(others.toArray());
    return atomically(
        () -> {
          edits.refresh(NO_INDEX);
          return !edits.insert(edits.shown.size(), added).isEmpty();
        });
  }

  @Override
  public boolean addAll(int index, Collection<?> others) {
    List<?> added = Arrays.asList(others.toArray());
    return atomically(
        () -> {
          edits.refresh(index);
          return !edits.insert(index, added).isEmpty();
        });
  }

  @Override
  public @Nullable Object remove(int index) {
    return this.<@Nullable Object>atomically(
        () -> {
          // An element that was added before this one will stay before the next, so check that too.
          edits.refresh(index + 1);
          Object old = edits.valueOf(placeAt(index));
          edits.removeRange(index, index + 1);
          return old;
        });
  }

  @Override
  public boolean remove(@Nullable Object element) {
    return onAll(
        () -> {
          int index = edits.values().indexOf(element);
          if (index >= 0) {
            edits.removeRange(index, index + 1);
          }
          return index >= 0;
        });
  }

  @Override
  protected void removeRange(int from, int to) {
    onAll(
        () -> {
          edits.removeRange(from, to);
          return true;
        });
  }

  @Override
  public boolean removeIf(Predicate<? super @Nullable Object> filter) {
    Objects.requireNonNull(filter);
    return onAll(
        () -> {
          List<ListPlace> doomed = new ArrayList<>(edits.shown);
          doomed.removeIf(place -> !filter.test(edits.valueOf(place)));
          edits.removeAll(doomed);
          return !doomed.isEmpty();
        });
  }

  @Override
  public boolean removeAll(Collection<?> others) {
    return removeIf(others::contains);
  }

  @Override
  public boolean retainAll(Collection<?> others) {
    Objects.requireNonNull(others);
    return removeIf(element -> !others.contains(element));
  }

  @Override
  public void clear() {
    removeIf(element -> true);
  }

  @Override
  public void replaceAll(UnaryOperator<@Nullable Object> change) {
    Objects.requireNonNull(change);
    onAll(
        () -> {
          List.copyOf(edits.shown).forEach(at -> edits.write(at, change.apply(edits.valueOf(at))));
          return true;
        });
  }

  @Override
  @SuppressWarnings("unchecked")
  public void sort(@Nullable Comparator<? super @Nullable Object> comparator) {
    Comparator<? super @Nullable Object> order =
        comparator != null
            ? comparator
            : (Comparator<Object>) (Comparator<?>) Comparator.naturalOrder();
    onAll(
        () -> {
          List<ListPlace> sorted = new ArrayList<>(edits.shown);
          sorted.sort(
              (first, second) -> order.compare(edits.valueOf(first), edits.valueOf(second)));
          edits.reorder(sorted);
          return true;
        });
  }

  @Override
  public int indexOf(@Nullable Object element) {
    return elements().indexOf(element);
  }

  @Override
  public int lastIndexOf(@Nullable Object element) {
    return elements().lastIndexOf(element);
  }

  @Override
  public boolean contains(@Nullable Object element) {
    return indexOf(element) >= 0;
  }

  @Override
  public @Nullable Object[] toArray() {
    return elements().toArray();
  }

  @Override
  public List<@Nullable Object> subList(int from, int to) {
    return atomically(
        () -> {
          edits.refresh(NO_INDEX);
          modCount = edits.structuralChanges;
          return super.subList(from, to);
        });
  }

  /**
   * Uses one snapshot. The inherited spliterator would read the size and the elements at different
   * moments.
   */
  @Override
  public Spliterator<@Nullable Object> spliterator() {
    return StreamSupport.stream(() -> elements().spliterator(), Spliterator.ORDERED, false)
        .spliterator();
  }

  @Override
  public Iterator<@Nullable Object> iterator() {
    return listIterator(0);
  }

  @Override
  public ListIterator<@Nullable Object> listIterator(int index) {
    return onAll(IteratedElements::new).listIterator(index);
  }

  /**
   * A snapshot of the elements, for an iterator. Edits through the iterator go to the places that
   * held those elements, so they affect the right element however the list has changed since.
   */
  private final class IteratedElements extends AbstractList<@Nullable Object> {
    private final List<ListPlace> places = new ArrayList<>(edits.shown);
    private final List<@Nullable Object> elements = edits.values();

    /**
     * How far the place in the last search had moved since the snapshot. It is the first guess for
     * the next search.
     */
    private int shift;

    /** Returns the present index of a place, or -1 if the place has gone. */
    private int locate(int index) {
      int guess = index + shift;
      List<ListPlace> shown = edits.shown;
      if (guess >= 0 && guess < shown.size() && shown.get(guess) == places.get(index)) {
        return guess;
      }
      int found = shown.indexOf(places.get(index));
      shift = found < 0 ? shift : found - index;
      return found;
    }

    /** Returns where an element belongs that is added before this index. */
    private int locateGap(int index) {
      for (int next = index; next < places.size(); next++) {
        int found = locate(next);
        if (found >= 0) {
          return found;
        }
      }
      return edits.shown.size();
    }

    @Override
    public int size() {
      return elements.size();
    }

    @Override
    public @Nullable Object get(int index) {
      return elements.get(index);
    }

    @Override
    public @Nullable Object set(int index, @Nullable Object element) {
      atomically(
          () -> {
            if (locate(index) < 0) {
              places.set(index, insert(index + 1, element));
            }
            edits.write(places.get(index), element);
            return true;
          });
      return elements.set(index, element);
    }

    @Override
    public void add(int index, @Nullable Object element) {
      places.add(index, atomically(() -> insert(index, element)));
      elements.add(index, element);
    }

    private ListPlace insert(int index, @Nullable Object element) {
      return edits.insert(locateGap(index), Collections.singletonList(element)).get(0);
    }

    @Override
    public @Nullable Object remove(int index) {
      atomically(
          () -> {
            int found = locate(index);
            ListPlace place = places.get(index);
            Object element = elements.get(index);
            // The original may have put another element in the place, which must stay.
            if (found >= 0 && (edits.valueOf(place) == element || place.holds(element))) {
              edits.removeRange(found, found + 1);
            }
            return true;
          });
      places.remove(index);
      return elements.remove(index);
    }
  }
}
