package io.protoweave.internal.patch;

import io.protoweave.internal.link.Inheritance;
import io.protoweave.internal.link.Inits;
import io.protoweave.internal.mixin.MixinCalls;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.state.Store;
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
    Template template = Template.acquire(Inheritance.layersOf(target).shape(), ingredients);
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
      OwnLayers.commit(target, layers, any -> false);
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

  /** Refuses mixins that a new object of a class could not take. */
  public static void check(Class<?> type, List<Ingredient> ingredients) {
    if (!ingredients.isEmpty()) {
      Template.acquire(ClassStacks.of(type).noOwnLayers().shape(), ingredients).release();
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
        List<Layer> layers =
            OwnLayers.in(Store.slotsOf(alive), ClassStacks.of(alive.getClass())).layers();
        layers.removeIf(layer -> !ranks.contains(layer.rank()));
        OwnLayers.commit(alive, List.of(), layers::contains);
        layers.forEach(Inheritance::release);
      }
      used.release();
    }
  }
}
