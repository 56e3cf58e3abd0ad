package io.protoweave.internal.support;

import java.lang.ref.Cleaner;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent map that neither keeps its keys alive nor calls their {@code hashCode} or {@code
 * equals}, which may be patched. A value that can reach its key keeps the entry alive forever.
 */
public final class WeakIdentityMap<K, V> {
  private final ConcurrentHashMap<Object, V> entries = new ConcurrentHashMap<>();
  private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  public @Nullable V get(K key) {
    purge();
    return entries.get(new Probe(key));
  }

  /** Returns the value that the map holds afterwards. */
  public V putIfAbsent(K key, V value) {
    purge();
    V earlier = entries.putIfAbsent(new Key(key, collected), value);
    return earlier == null ? value : earlier;
  }

  /**
   * Sets the value if the present one equals {@code expected}, and returns whether it did. An
   * {@code expected} of null means that the key must have no value yet.
   */
  public boolean compareAndSet(K key, @Nullable V expected, V value) {
    purge();
    return expected == null
        ? entries.putIfAbsent(new Key(key, collected), value) == null
        : entries.replace(new Probe(key), expected, value);
  }

  public void remove(K key) {
    entries.remove(new Probe(key));
  }

  @SuppressWarnings("unchecked")
  public List<K> keys() {
    purge();
    List<K> keys = new ArrayList<>();
    for (Object key : entries.keySet()) {
      Object referent = ((Key) key).get();
      if (referent != null) {
        keys.add((K) referent);
      }
    }
    return keys;
  }

  /**
   * Makes the map remove stale entries after each garbage collection, and not only when it is next
   * used. The map itself can then never be collected.
   */
  public WeakIdentityMap<K, V> sweptAfterEachCollection() {
    sweep(Cleaner.create());
    return this;
  }

  private void sweep(Cleaner cleaner) {
    purge();
    cleaner.register(new Object(), () -> sweep(cleaner));
  }

  private void purge() {
    for (Object gone = collected.poll(); gone != null; gone = collected.poll()) {
      entries.remove(gone);
    }
  }

  private static final class Key extends WeakReference<Object> {
    private final int hash;

    Key(Object referent, ReferenceQueue<Object> queue) {
      super(referent, queue);
      hash = System.identityHashCode(referent);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(Object other) {
      if (other == this) {
        return true;
      }
      Object referent = get();
      return referent != null && other instanceof Key key && key.refersTo(referent);
    }
  }

  /** Stands for a key in a look-up, without the cost of a reference object. */
  private record Probe(Object referent) {
    @Override
    public int hashCode() {
      return System.identityHashCode(referent);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Key key && key.refersTo(referent);
    }
  }
}
