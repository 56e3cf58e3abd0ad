package io.protoweave.internal.runtime.stack;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A class together with a list of object layer types, like a hidden class in a JavaScript engine.
 * Shapes are interned in a transition tree, so they are compared by identity, and objects of one
 * shape share their linked code.
 */
public final class LayerShape extends LinkDependency {

  private final ClassStacks stacks;
  private final @Nullable LayerType top;
  private final @Nullable LayerShape below;
  private final Map<LayerType, LayerShape> above = new ConcurrentHashMap<>();

  LayerShape(ClassStacks stacks, @Nullable LayerType top, @Nullable LayerShape below) {
    this.stacks = stacks;
    this.top = top;
    this.below = below;
    stacks.register(this);
  }

  @Override
  public ClassStacks stacks() {
    return stacks;
  }

  /** Returns the layer types, newest first. */
  public List<LayerType> types() {
    List<LayerType> types = new ArrayList<>();
    for (LayerShape at = this; at != null && at.top != null; at = at.below) {
      types.add(at.top);
    }
    return types;
  }

  LayerShape with(LayerType type) {
    return above.computeIfAbsent(type, any -> new LayerShape(stacks, type, this));
  }

  /**
   * Drops the shapes above this one that include a layer type, or all of them if the type is null.
   */
  void prune(@Nullable LayerType type) {
    for (LayerShape upper : List.copyOf(above.values())) {
      boolean drops = type == null || upper.top == type;
      upper.prune(drops ? null : type);
      if (drops) {
        above.remove(upper.top);
        upper.unlink();
      }
    }
  }
}
