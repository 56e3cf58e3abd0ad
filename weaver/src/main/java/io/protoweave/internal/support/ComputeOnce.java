package io.protoweave.internal.support;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value that is made at most once, also under a race. A failure leaves it unmade. */
public final class ComputeOnce<T> {
  private volatile @Nullable T value;
  private boolean making;

  public @Nullable T ifMade() {
    return value;
  }

  /** {@code loop} gives the error for a maker that asks for the very value that it is making. */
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

  /** Takes a value that was made elsewhere, unless there is one. */
  public synchronized boolean offer(T made) {
    boolean isFirst = value == null;
    if (isFirst) {
      value = made;
    }
    return isFirst;
  }
}
