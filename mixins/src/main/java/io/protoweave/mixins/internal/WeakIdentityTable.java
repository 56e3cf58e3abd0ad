package io.protoweave.mixins.internal;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A concurrent identity map with weak keys, which creates each value on first use. */
public final class WeakIdentityTable<V> {
  private final Map<Key, V> values = new ConcurrentHashMap<>();
  private final ReferenceQueue<Object> dead = new ReferenceQueue<>();
  private final Supplier<V> maker;

  public WeakIdentityTable(Supplier<V> maker) {
    this.maker = maker;
  }

  public V get(Object object) {
    for (Reference<?> key = dead.poll(); key != null; key = dead.poll()) {
      values.remove((Key) key);
    }
    try {
      return values.computeIfAbsent(new Key(object, dead), key -> maker.get());
    } finally {
      Reference.reachabilityFence(object);
    }
  }

  private static final class Key extends WeakReference<Object> {
    private final int hash;

    Key(Object object, ReferenceQueue<Object> dead) {
      super(object, dead);
      hash = System.identityHashCode(object);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      Object object = get();
      return other == this || (object != null && other instanceof Key key && key.refersTo(object));
    }
  }
}
