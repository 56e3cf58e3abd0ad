package io.protoweave.internal.overlay;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A set's overlay: the values of a map's, whose keys are the original's elements. */
@SuppressWarnings("serial")
final class SetOverlay extends AbstractSet<@Nullable Object> implements Overlay, Serializable {
  private final MapOverlay map;
  private final Scope scope;

  SetOverlay(Set<?> base, java.lang.reflect.Type elementType, Scope scope) {
    this.map =
        new MapOverlay(
            base instanceof SetOverlay lower ? lower.map : new Elements(base),
            base,
            elementType,
            scope);
    this.scope = scope;
  }

  @Override
  public Iterator<@Nullable Object> iterator() {
    return map.values().iterator();
  }

  @Override
  public int size() {
    return map.size();
  }

  /** A view may have another hash code than the element that it stands for, so it is searched. */
  @Override
  public boolean contains(Object element) {
    return scope.hasView(element) ? super.contains(element) : map.containsKey(element);
  }

  @Override
  public boolean add(Object element) {
    synchronized (scope) {
      boolean isNew = !contains(element);
      if (isNew) {
        map.put(element, element);
      }
      return isNew;
    }
  }

  @Override
  public boolean remove(Object element) {
    synchronized (scope) {
      if (scope.hasView(element)) {
        return super.remove(element);
      }
      boolean had = map.containsKey(element);
      map.remove(element);
      return had;
    }
  }

  @Override
  public Object snapshot() {
    Map<Object, @Nullable Object> all = map.snapshot();
    Set<@Nullable Object> set =
        all instanceof TreeMap<Object, ?> sorted
            ? new TreeSet<>(sorted.comparator())
            : new LinkedHashSet<>();
    set.addAll(all.values());
    return set;
  }

  @Override
  public boolean isEdited() {
    return map.isEdited();
  }

  @Override
  public Collection<Follower> followers() {
    return map.followers();
  }

  private Object writeReplace() {
    return snapshot();
  }

  /** A set as a map from each element to itself. */
  private static final class Elements extends AbstractMap<Object, Object> {
    private final Set<?> set;

    Elements(Set<?> set) {
      this.set = set;
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
      Set<Map.Entry<Object, Object>> entries = new LinkedHashSet<>();
      set.forEach(element -> entries.add(new SimpleImmutableEntry<>(element, element)));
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
    public @Nullable Object get(Object key) {
      return set.contains(key) ? key : null;
    }
  }
}
