package io.protoweave.internal.objects.overlay;

import static io.protoweave.internal.objects.overlay.KeyedEdits.ABSENT;

import io.protoweave.internal.objects.overlay.KeyedEdits.Row;
import java.io.Serializable;
import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.Collection;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.Spliterator;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The copy-on-write overlay of a map. Its compound operations are atomic, as those of a {@code
 * ConcurrentMap} are.
 */
@SuppressWarnings("serial")
final class MapOverlay extends AbstractMap<@Nullable Object, @Nullable Object>
    implements Overlay, Serializable {
  private final KeyedEdits edits;

  MapOverlay(KeyedEdits edits) {
    this.edits = edits;
  }

  @Override
  public ContainerEdits edits() {
    return edits;
  }

  @Override
  public Object snapshot() {
    Map<@Nullable Object, @Nullable Object> map = edits.rules.newMap();
    edits.atomically(edits::rows).forEach(row -> map.put(row.key(), row.value()));
    return map;
  }

  private Object writeReplace() {
    return snapshot();
  }

  @Override
  public int size() {
    return edits.atomically(edits::size);
  }

  @Override
  public boolean isEmpty() {
    return edits.atomically(edits::isEmpty);
  }

  @Override
  public boolean containsKey(@Nullable Object key) {
    return edits.atomically(() -> edits.has(key));
  }

  @Override
  public @Nullable Object get(@Nullable Object key) {
    return getOrDefault(key, null);
  }

  @Override
  public @Nullable Object getOrDefault(@Nullable Object key, @Nullable Object otherwise) {
    Object value = edits.<@Nullable Object>atomically(() -> edits.get(key));
    return value == ABSENT ? otherwise : value;
  }

  @Override
  public @Nullable Object put(@Nullable Object key, @Nullable Object value) {
    return edits.<@Nullable Object>atomically(
        () -> {
          Object old = get(key);
          edits.write(key, value);
          return old;
        });
  }

  @Override
  public @Nullable Object remove(@Nullable Object key) {
    return put(key, ABSENT);
  }

  @Override
  public boolean remove(@Nullable Object key, @Nullable Object value) {
    return edits.atomically(() -> super.remove(key, value));
  }

  @Override
  public @Nullable Object putIfAbsent(@Nullable Object key, @Nullable Object value) {
    return edits.<@Nullable Object>atomically(() -> super.putIfAbsent(key, value));
  }

  @Override
  public @Nullable Object replace(@Nullable Object key, @Nullable Object value) {
    return edits.<@Nullable Object>atomically(() -> super.replace(key, value));
  }

  @Override
  public boolean replace(@Nullable Object key, @Nullable Object old, @Nullable Object value) {
    return edits.atomically(() -> super.replace(key, old, value));
  }

  @Override
  public void replaceAll(BiFunction<? super Object, ? super Object, ?> change) {
    edits.atomically(
        () -> {
          super.replaceAll(change);
          return true;
        });
  }

  @Override
  public @Nullable Object computeIfAbsent(@Nullable Object key, Function<? super Object, ?> maker) {
    return edits.<@Nullable Object>atomically(() -> super.computeIfAbsent(key, maker));
  }

  @Override
  public @Nullable Object computeIfPresent(
      @Nullable Object key, BiFunction<? super Object, ? super Object, ?> change) {
    return edits.<@Nullable Object>atomically(() -> super.computeIfPresent(key, change));
  }

  @Override
  public @Nullable Object compute(
      @Nullable Object key, BiFunction<? super Object, ? super Object, ?> change) {
    return edits.<@Nullable Object>atomically(() -> super.compute(key, change));
  }

  @Override
  public @Nullable Object merge(
      @Nullable Object key, Object value, BiFunction<? super Object, ? super Object, ?> change) {
    return edits.<@Nullable Object>atomically(() -> super.merge(key, value, change));
  }

  @Override
  public Set<@Nullable Object> keySet() {
    return new Keys();
  }

  @Override
  public Collection<@Nullable Object> values() {
    return new Values();
  }

  @Override
  public Set<Map.Entry<@Nullable Object, @Nullable Object>> entrySet() {
    return new Entries();
  }

  private final class Keys extends RowSet<@Nullable Object> implements MapOverlayPart {
    Keys() {
      super(MapOverlay.this.edits);
    }

    @Override
    @Nullable Object elementOf(Row row) {
      return row.key();
    }

    @Override
    public boolean contains(@Nullable Object key) {
      return containsKey(key);
    }

    @Override
    public boolean remove(@Nullable Object key) {
      return removeKey(key);
    }

    @Override
    public Object snapshot() {
      return of((Map<?, ?>) MapOverlay.this.snapshot());
    }

    @Override
    public Map<?, ?> map() {
      return MapOverlay.this;
    }

    @Override
    public Collection<?> of(Map<?, ?> other) {
      return other.keySet();
    }
  }

  private final class Entries extends RowSet<Map.Entry<@Nullable Object, @Nullable Object>>
      implements MapOverlayPart {
    Entries() {
      super(MapOverlay.this.edits);
    }

    @Override
    Map.Entry<@Nullable Object, @Nullable Object> elementOf(Row row) {
      return new SimpleEntry<@Nullable Object, @Nullable Object>(row.key(), row.value()) {
        @Override
        public @Nullable Object setValue(@Nullable Object value) {
          put(getKey(), value);
          return super.setValue(value);
        }
      };
    }

    @Override
    public boolean contains(@Nullable Object other) {
      return other instanceof Map.Entry<?, ?> entry
          && Objects.equals(getOrDefault(entry.getKey(), ABSENT), entry.getValue());
    }

    @Override
    public boolean remove(@Nullable Object other) {
      return other instanceof Map.Entry<?, ?> entry
          && MapOverlay.this.remove(entry.getKey(), entry.getValue());
    }

    @Override
    public Object snapshot() {
      return of((Map<?, ?>) MapOverlay.this.snapshot());
    }

    @Override
    public Map<?, ?> map() {
      return MapOverlay.this;
    }

    @Override
    public Collection<?> of(Map<?, ?> other) {
      return other.entrySet();
    }
  }

  /** It borrows the iteration of a {@code RowSet}, which does not rely on distinct elements. */
  private final class Values extends AbstractCollection<@Nullable Object>
      implements Overlay, MapOverlayPart {
    private final RowSet<@Nullable Object> rows =
        new RowSet<@Nullable Object>(edits) {
          @Override
          @Nullable Object elementOf(Row row) {
            return row.value();
          }
        };

    @Override
    public int size() {
      return rows.size();
    }

    @Override
    public Iterator<@Nullable Object> iterator() {
      return rows.iterator();
    }

    @Override
    public Spliterator<@Nullable Object> spliterator() {
      return rows.spliterator();
    }

    @Override
    public boolean removeIf(Predicate<? super @Nullable Object> filter) {
      return rows.removeIf(filter);
    }

    @Override
    public Object snapshot() {
      return of((Map<?, ?>) MapOverlay.this.snapshot());
    }

    @Override
    public Map<?, ?> map() {
      return MapOverlay.this;
    }

    @Override
    public Collection<?> of(Map<?, ?> other) {
      return other.values();
    }

    @Override
    public ContainerEdits edits() {
      return edits;
    }
  }
}
