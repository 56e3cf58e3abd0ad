package io.protoweave.internal.overlay;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A set's overlay: the keys of a map's. Its elements are the original's own. */
@SuppressWarnings("serial")
final class SetOverlay extends AbstractSet<Object> implements Overlay, Serializable {
  private final MapOverlay map;

  SetOverlay(Set<?> base, Scope scope) {
    map =
        new MapOverlay(
            base instanceof SetOverlay lower ? lower.map : new Keys(base),
            base,
            Object.class,
            scope);
  }

  @Override
  public Iterator<Object> iterator() {
    return map.keySet().iterator();
  }

  @Override
  public int size() {
    return map.size();
  }

  @Override
  public boolean contains(Object element) {
    return map.containsKey(element);
  }

  @Override
  public boolean add(Object element) {
    return map.put(element, true) == null;
  }

  @Override
  public boolean remove(Object element) {
    return map.remove(element) != null;
  }

  @Override
  public Object snapshot() {
    Map<Object, @Nullable Object> all = map.snapshot();
    Set<Object> set =
        all instanceof TreeMap<Object, ?> sorted
            ? new TreeSet<>(sorted.comparator())
            : new LinkedHashSet<>();
    set.addAll(all.keySet());
    return set;
  }

  @Override
  public boolean isEdited() {
    return map.isEdited();
  }

  @Override
  public Collection<Follower> followers() {
    return List.of();
  }

  private Object writeReplace() {
    return snapshot();
  }

  /** A set as a map from each element to true. */
  private static final class Keys extends AbstractMap<Object, Boolean> {
    private final Set<?> set;

    Keys(Set<?> set) {
      this.set = set;
    }

    @Override
    public Set<Map.Entry<Object, Boolean>> entrySet() {
      Set<Map.Entry<Object, Boolean>> entries = new LinkedHashSet<>();
      set.forEach(element -> entries.add(new SimpleImmutableEntry<>(element, true)));
      return entries;
    }

    @Override
    public int size() {
      return set.size();
    }

    @Override
    public boolean containsKey(Object key) {
      return set.contains(key);
    }

    @Override
    public @Nullable Boolean get(Object key) {
      return set.contains(key) ? true : null;
    }
  }
}
