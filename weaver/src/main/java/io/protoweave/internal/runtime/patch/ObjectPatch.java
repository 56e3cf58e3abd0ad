package io.protoweave.internal.runtime.patch;

import io.protoweave.internal.runtime.link.InitLinker;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.state.StateStorage;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A set of layers on one object that are applied and removed together. It does not keep the object
 * alive.
 */
public final class ObjectPatch implements Runnable {
  private final WeakReference<Object> target;
  private final List<Long> ranks = new ArrayList<>();
  private @Nullable SharedObjectLayers shared;

  private ObjectPatch(Object target, SharedObjectLayers shared) {
    this.target = new WeakReference<>(target);
    this.shared = shared;
  }

  /**
   * Applies the mixins or the interceptor, the last on top.
   *
   * @throws WeaveException if any is refused; then none is applied
   */
  public static ObjectPatch apply(Object target, List<LayerSource> sources) {
    SharedObjectLayers shared =
        SharedObjectLayers.acquire(ObjectLayers.of(target).shape(), sources);
    ObjectPatch patch = new ObjectPatch(target, shared);
    boolean applied = false;
    try {
      List<Layer> layers = new ArrayList<>();
      long firstRank = Layer.nextRanks();
      for (LayerType type : shared.types()) {
        Layer layer = new Layer(type, firstRank + layers.size(), sources.get(0).interceptor());
        if (type.plan().mixin() != null) {
          MixinCalls.construct(layer, target);
        }
        layers.add(layer);
        patch.ranks.add(layer.rank());
      }
      ObjectLayers.commit(target, layers, any -> false);
      for (Layer layer : layers) {
        InitLinker.run(layer, target);
      }
      applied = true;
      return patch;
    } finally {
      if (!applied) {
        patch.run();
      }
    }
  }

  /** Refuses mixins that a new object of a class could not take. */
  public static void check(Class<?> type, List<LayerSource> sources) {
    if (!sources.isEmpty()) {
      SharedObjectLayers.acquire(ClassStacks.of(type).noOwnLayers().shape(), sources).release();
    }
  }

  /** Undoes the patch. */
  @Override
  public synchronized void run() {
    SharedObjectLayers used = shared;
    Object alive = target.get();
    shared = null;
    if (used != null) {
      if (alive != null) {
        List<Layer> layers =
            ObjectLayers.in(StateStorage.stateArrayOf(alive), ClassStacks.of(alive.getClass()))
                .layers();
        layers.removeIf(layer -> !ranks.contains(layer.rank()));
        ObjectLayers.commit(alive, List.of(), layers::contains);
        layers.forEach(Layer::recall);
      }
      used.release();
    }
  }
}
