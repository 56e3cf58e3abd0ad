package io.protoweave.internal.transform.read;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.WeakIdentityMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A cache of values by class name, kept separately for each pool. A value may refer to its pool, so
 * the weak key is the pool's loader, which the pool does not keep alive.
 */
public final class PoolCache<T> {
  private final WeakIdentityMap<ClassLoader, Map<ClassPool, Map<String, T>>> byLoader =
      new WeakIdentityMap<>();

  /** Returns the values of one pool, as a concurrent map. */
  public Map<String, T> in(ClassPool pool) {
    Map<ClassPool, Map<String, T>> byPool = byLoader.get(pool.loader());
    if (byPool == null) {
      byPool = byLoader.putIfAbsent(pool.loader(), new ConcurrentHashMap<>(2));
    }
    if (!byPool.containsKey(pool)) {
      byPool.putIfAbsent(pool, new ConcurrentHashMap<>());
    }
    return requireNonNull(byPool.get(pool));
  }
}
