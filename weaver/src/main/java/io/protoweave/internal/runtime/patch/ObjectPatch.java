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

/** Layers on one object that come and go together. It does not keep the object alive. */
public final class ObjectPatch implements Runnable {
  private final WeakReference<Object> target;
  private final List<Long> ranks = new ArrayList<>();
  private @Nullable SharedObjectLayers template;

  private ObjectPatch(Object target, SharedObjectLayers template) {
    this.target = new WeakReference<>(target);
    this.template = template;
  }

  /**
   * Applies the ingredients, the last on top.
   *
   * @throws WeaveException if any is refused; then none is applied
   */
  public static ObjectPatch apply(Object target, List<LayerSource> ingredients) {
    SharedObjectLayers template =
        SharedObjectLayers.acquire(ObjectLayers.of(target).shape(), ingredients);
    ObjectPatch patch = new ObjectPatch(target, template);
    boolean applied = false;
    try {
      List<Layer> layers = new ArrayList<>();
      long firstRank = Layer.nextRanks();
      for (LayerType type : template.types()) {
        Layer layer = new Layer(type, firstRank + layers.size(), ingredients.get(0).interceptor());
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
  public static void check(Class<?> type, List<LayerSource> ingredients) {
    if (!ingredients.isEmpty()) {
      SharedObjectLayers.acquire(ClassStacks.of(type).noOwnLayers().shape(), ingredients).release();
    }
  }

  /** Undoes it. */
  @Override
  public synchronized void run() {
    SharedObjectLayers used = template;
    Object alive = target.get();
    template = null;
    if (used != null) {
      if (alive != null) {
        List<Layer> layers =
            ObjectLayers.in(StateStorage.slotsOf(alive), ClassStacks.of(alive.getClass())).layers();
        layers.removeIf(layer -> !ranks.contains(layer.rank()));
        ObjectLayers.commit(alive, List.of(), layers::contains);
        layers.forEach(Layer::recall);
      }
      used.release();
    }
  }
}
