package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.runtime.state.StateKey;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One application of a mixin, marker or interceptor, to a class or to an object. */
public final class Layer {
  /** The rank of a class's own methods. Load-time layers count down from it. */
  public static final long OWN = -1;

  /** The rank of load-time advice. Run-time layers count up from it. */
  public static final long ADVICE = 0;

  public static final int MOST_IN_A_PATCH = 1 << 16;

  static final Comparator<Layer> NEWEST_FIRST =
      new Comparator<>() {
        @Override
        public int compare(Layer first, Layer second) {
          return first.distance != second.distance
              ? Integer.compare(first.distance, second.distance)
              : Long.compare(second.rank, first.rank);
        }
      };

  private static final AtomicLong LAST_RANK = new AtomicLong(ADVICE);

  private final LayerType type;
  private final long rank;
  private final @Nullable Object interceptor;
  private volatile @Nullable Object origin;
  private volatile @Nullable Object instance;
  private @Nullable Object unfinished;
  private volatile @Nullable StateKey borrowedKey;

  /**
   * How many prototypes away the layer was borrowed from; zero for an object's own. A greater
   * distance is lower in the stack.
   */
  private int distance;

  public Layer(LayerType type, long rank, @Nullable Object interceptor) {
    this.type = type;
    this.rank = rank;
    this.interceptor = interceptor;
  }

  /**
   * Reserves a range of ranks for the layers of one patch and of its replacements, and returns the
   * first.
   */
  public static long nextRanks() {
    return LAST_RANK.addAndGet(MOST_IN_A_PATCH);
  }

  public LayerType type() {
    return type;
  }

  /**
   * Returns the layer's height in the stack. It stays valid after removal, so that a call in
   * progress can still find what is beneath.
   */
  public long rank() {
    return rank;
  }

  /** Returns the patch that a class's run-time layer is part of. */
  public @Nullable Object origin() {
    return origin;
  }

  public void setOrigin(Object patch) {
    origin = patch;
  }

  /** Whether it is one object's copy of a layer that was applied to another. */
  public boolean isBorrowed() {
    return distance > 0;
  }

  public void setDistance(int steps) {
    distance = steps;
  }

  /** Returns the key under which other objects keep their borrowed copies of this layer. */
  public synchronized StateKey borrowedKey(Function<Layer, StateKey> maker) {
    StateKey key = borrowedKey != null ? borrowedKey : maker.apply(this);
    borrowedKey = key;
    return key;
  }

  /**
   * Removes the borrowed copies of this layer from their objects. Call it after removing the layer
   * itself.
   */
  public void recall() {
    StateKey key = borrowedKey;
    for (Object borrower : key == null ? List.of() : key.retire()) {
      ObjectLayers.commit(borrower, List.of(), layer -> layer.rank == rank);
    }
  }

  public @Nullable Object interceptor() {
    return interceptor;
  }

  /**
   * Returns the mixin instance of an object's layer. For a class's layer, it is the instance for
   * {@code @Static} methods, or null until that is made. It is always null for an interceptor.
   */
  public @Nullable Object instance() {
    return instance;
  }

  public void setInstance(Object mixin) {
    instance = mixin;
  }

  /**
   * Returns the instance for static methods while its constructor runs. The caller locks this
   * layer.
   */
  public @Nullable Object unfinished() {
    return unfinished;
  }

  public void setUnfinished(@Nullable Object mixin) {
    unfinished = mixin;
  }
}
