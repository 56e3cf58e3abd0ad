package io.protoweave.internal.overlay;

import java.io.Serializable;
import java.lang.reflect.Type;
import java.util.AbstractSet;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A map's overlay. Its keys are compared, and ordered, as the original's are. */
@SuppressWarnings("serial")
final class MapOverlay extends AtomicMap implements Overlay, Serializable {
  private static final Object ABSENT = new Object();

  private final Map<?, ?> base;
  private final Map<?, ?> root;
  private final Object model;
  private final Type valueType;
  private final Scope scope;
  private final Map<Object, @Nullable Object> edits;
  private final Map<Object, Follower> followers;

  /** {@code original} is the container that {@code base} stands for. */
  MapOverlay(Map<?, ?> base, Object original, Type valueType, Scope scope) {
    this.base = base;
    this.root = base instanceof MapOverlay lower ? lower.root : base;
    this.model = base instanceof MapOverlay lower ? lower.model : original;
    this.valueType = valueType;
    this.scope = scope;
    this.edits = newMap();
    this.followers = newMap();
  }

  @SuppressWarnings({"unchecked", "IdentityHashMapUsage"})
  private <V extends @Nullable Object> Map<Object, V> newMap() {
    if (model instanceof SortedMap<?, ?> sorted) {
      return new TreeMap<>((Comparator<Object>) sorted.comparator());
    }
    if (model instanceof SortedSet<?> sorted) {
      return new TreeMap<>((Comparator<Object>) sorted.comparator());
    }
    return model instanceof IdentityHashMap ? new IdentityHashMap<>() : new LinkedHashMap<>();
  }

  @Override
  Object lock() {
    return scope;
  }

  /** Returns this overlay and those beneath it, the lowest first. */
  private Deque<MapOverlay> pile() {
    Deque<MapOverlay> pile = new ArrayDeque<>();
    for (Map<?, ?> at = this; at instanceof MapOverlay level; at = level.base) {
      pile.push(level);
    }
    return pile;
  }

  private @Nullable Object find(Object key) {
    Object value = root.get(key);
    value = value != null || root.containsKey(key) ? value : ABSENT;
    for (MapOverlay level : pile()) {
      value = level.over(key, value);
    }
    return value;
  }

  private @Nullable Object over(Object key, @Nullable Object beneath) {
    synchronized (scope) {
      if (edits.containsKey(key)) {
        return edits.get(key);
      }
      if (scope.hasView(beneath)) {
        followers.computeIfAbsent(key, any -> new Follower(scope, valueType));
      }
      Follower follower = followers.get(key);
      Object value = follower == null ? beneath : follower.follow(beneath);
      if (follower != null && follower.ownView() == null) {
        followers.remove(key);
      }
      return value;
    }
  }

  /** Returns the keys about which some overlay may differ from the root. */
  private Set<Object> disputed() {
    Map<Object, @Nullable Object> keys = newMap();
    for (MapOverlay level : pile()) {
      synchronized (level.scope) {
        keys.putAll(level.followers);
        keys.putAll(level.edits);
      }
    }
    return keys.keySet();
  }

  @Override
  public Map<Object, @Nullable Object> snapshot() {
    Map<Object, @Nullable Object> all = newMap();
    root.keySet().forEach(key -> all.put(key, null));
    disputed().forEach(key -> all.put(key, null));
    all.replaceAll((key, any) -> find(key));
    all.values().removeIf(value -> value == ABSENT);
    return all;
  }

  @Override
  public int size() {
    int size = root.size();
    for (Object key : disputed()) {
      size += (containsKey(key) ? 1 : 0) - (root.containsKey(key) ? 1 : 0);
    }
    return size;
  }

  @Override
  public boolean containsKey(Object key) {
    return find(key) != ABSENT;
  }

  @Override
  public @Nullable Object get(Object key) {
    Object value = find(key);
    return value == ABSENT ? null : value;
  }

  @Override
  public @Nullable Object put(Object key, @Nullable Object value) {
    synchronized (scope) {
      Object old = get(key);
      edits.put(key, value);
      followers.remove(key);
      return old;
    }
  }

  @Override
  public @Nullable Object remove(Object key) {
    synchronized (scope) {
      return containsKey(key) ? put(key, ABSENT) : null;
    }
  }

  @Override
  public Set<Map.Entry<Object, @Nullable Object>> entrySet() {
    return new AbstractSet<>() {
      @Override
      public Iterator<Map.Entry<Object, @Nullable Object>> iterator() {
        return new Entries();
      }

      @Override
      public int size() {
        return MapOverlay.this.size();
      }
    };
  }

  @Override
  public boolean isEdited() {
    return !edits.isEmpty();
  }

  @Override
  public Collection<Follower> followers() {
    return followers.values();
  }

  private Object writeReplace() {
    return snapshot();
  }

  private final class Entries implements Iterator<Map.Entry<Object, @Nullable Object>> {
    private final Iterator<Map.Entry<Object, @Nullable Object>> seen =
        snapshot().entrySet().iterator();
    private Map.@Nullable Entry<Object, @Nullable Object> last;

    @Override
    public boolean hasNext() {
      return seen.hasNext();
    }

    @Override
    public Map.Entry<Object, @Nullable Object> next() {
      last =
          new SimpleEntry<>(seen.next()) {
            @Override
            public @Nullable Object setValue(@Nullable Object value) {
              put(getKey(), value);
              return super.setValue(value);
            }
          };
      return last;
    }

    @Override
    public void remove() {
      if (last == null) {
        throw new IllegalStateException();
      }
      MapOverlay.this.remove(last.getKey());
      last = null;
    }
  }
}
