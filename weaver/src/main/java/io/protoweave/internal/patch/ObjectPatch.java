package io.protoweave.internal.patch;

import io.protoweave.internal.link.Inits;
import io.protoweave.internal.mixin.MixinCalls;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.OwnLayers;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Layers on one object that come and go together. It does not keep the object alive. */
public final class ObjectPatch implements Runnable {
  private final WeakReference<Object> target;
  private final List<Long> ranks = new ArrayList<>();
  private @Nullable Template template;

  private ObjectPatch(Object target, Template template) {
    this.target = new WeakReference<>(target);
    this.template = template;
  }

  /**
   * Applies the ingredients, the last on top.
   *
   * @throws WeaveException if any is refused; then none is applied
   */
  public static ObjectPatch apply(Object target, List<Ingredient> ingredients) {
    Template template = Template.acquire(OwnLayers.of(target).shape(), ingredients);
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
      OwnLayers.commit(target, layers, List.of());
      for (Layer layer : layers) {
        Inits.run(layer, target);
      }
      applied = true;
      return patch;
    } finally {
      if (!applied) {
        patch.run();
      }
    }
  }

  /** Undoes it. */
  @Override
  public synchronized void run() {
    Template used = template;
    Object alive = target.get();
    template = null;
    if (used != null) {
      if (alive != null) {
        OwnLayers.commit(alive, List.of(), ranks);
      }
      used.release();
    }
  }
}
