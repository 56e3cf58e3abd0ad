package io.protoweave.internal.overlay;

import java.util.AbstractMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes each of a map's compound operations one step, as a {@code ConcurrentMap} beneath it has
 * them.
 */
abstract class AtomicMap extends AbstractMap<Object, @Nullable Object> {
  abstract Object lock();

  private <T extends @Nullable Object> T atomically(Supplier<T> steps) {
    synchronized (lock()) {
      return steps.get();
    }
  }

  @Override
  public @Nullable Object putIfAbsent(Object key, @Nullable Object value) {
    return atomically(() -> super.putIfAbsent(key, value));
  }

  @Override
  public boolean remove(Object key, @Nullable Object value) {
    return atomically(() -> super.remove(key, value));
  }

  @Override
  public @Nullable Object replace(Object key, @Nullable Object value) {
    return atomically(() -> super.replace(key, value));
  }

  @Override
  public boolean replace(Object key, @Nullable Object old, @Nullable Object value) {
    return atomically(() -> super.replace(key, old, value));
  }

  @Override
  public @Nullable Object computeIfAbsent(Object key, Function<? super Object, ?> maker) {
    return atomically(() -> super.computeIfAbsent(key, maker));
  }

  @Override
  public @Nullable Object computeIfPresent(
      Object key, BiFunction<? super Object, ? super Object, ?> change) {
    return atomically(() -> super.computeIfPresent(key, change));
  }

  @Override
  public @Nullable Object compute(
      Object key, BiFunction<? super Object, ? super Object, ?> change) {
    return atomically(() -> super.compute(key, change));
  }

  @Override
  public @Nullable Object merge(
      Object key, Object value, BiFunction<? super Object, ? super Object, ?> change) {
    return atomically(() -> super.merge(key, value, change));
  }
}
