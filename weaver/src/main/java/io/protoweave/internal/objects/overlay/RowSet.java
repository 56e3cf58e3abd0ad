package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.overlay.KeyedEdits.Row;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.Spliterator;
import java.util.function.Predicate;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * A set with one element for each {@link Row} of a {@link KeyedEdits}. It is the base of a set
 * overlay, and of a map overlay's keys and entries.
 */
abstract class RowSet<E extends @Nullable Object> extends AbstractSet<E> implements Overlay {
  final KeyedEdits edits;

  RowSet(KeyedEdits edits) {
    this.edits = edits;
  }

  abstract @Nullable E elementOf(Row row);

  @Override
  public final ContainerEdits edits() {
    return edits;
  }

  @Override
  public Object snapshot() {
    Set<@Nullable Object> set = edits.rules.newSet();
    set.addAll(elements());
    return set;
  }

  final List<E> elements() {
    List<E> elements = new ArrayList<>();
    edits.atomically(edits::rows).forEach(row -> elements.add(elementOf(row)));
    return elements;
  }

  @Override
  public int size() {
    return edits.atomically(edits::size);
  }

  @Override
  public boolean isEmpty() {
    return edits.atomically(edits::isEmpty);
  }

  final boolean removeKey(@Nullable Object key) {
    return edits.atomically(
        () -> {
          boolean had = edits.has(key);
          edits.write(key, KeyedEdits.ABSENT);
          return had;
        });
  }

  @Override
  public boolean removeIf(Predicate<? super E> filter) {
    return edits.atomically(() -> super.removeIf(filter));
  }

  @Override
  public boolean removeAll(Collection<?> others) {
    return edits.atomically(() -> super.removeAll(others));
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

  /**
   * Uses one snapshot. The inherited spliterator would read the size and the elements at different
   * moments.
   */
  @Override
  public Spliterator<E> spliterator() {
    return StreamSupport.stream(() -> elements().spliterator(), Spliterator.ORDERED, false)
        .spliterator();
  }

  @Override
  public Iterator<E> iterator() {
    Iterator<Row> rows = edits.atomically(edits::rows).iterator();
    return new Iterator<>() {
      private @Nullable Row last;

      @Override
      public boolean hasNext() {
        return rows.hasNext();
      }

      @Override
      public @Nullable E next() {
        last = rows.next();
        return elementOf(last);
      }

      @Override
      public void remove() {
        if (last == null) {
          throw new IllegalStateException("Call next() before each remove().");
        }
        removeKey(last.key());
        last = null;
      }
    };
  }
}
