package io.protoweave.internal.support;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A lazily computed value that is computed at most once, even under a race. If the computation
 * fails, the next call tries again.
 */
public final class ComputeOnce<T> {
  private volatile @Nullable T value;
  private boolean making;

  public @Nullable T ifMade() {
    return value;
  }

  /**
   * Returns the value, computing it with {@code maker} if needed. {@code loop} supplies the
   * exception to throw if the maker recursively asks for this value.
   */
  public T get(Supplier<T> maker, Supplier<RuntimeException> loop) {
    T known = value;
    return known != null ? known : make(maker, loop);
  }

  private synchronized T make(Supplier<T> maker, Supplier<RuntimeException> loop) {
    T known = value;
    if (known != null) {
      return known;
    }
    if (making) {
      throw loop.get();
    }
    making = true;
    try {
      known = maker.get();
      value = known;
      return known;
    } finally {
      making = false;
    }
  }

  /** Sets the value unless there already is one, and returns whether it did. */
  public synchronized boolean offer(T made) {
    boolean isFirst = value == null;
    if (isFirst) {
      value = made;
    }
    return isFirst;
  }
}
