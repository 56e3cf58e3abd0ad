package io.protoweave.internal.stack;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.Store;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An object's own layers, newest first. The list is replaced whole, and so at one instant. */
public final class OwnLayers {
  private final @Nullable Layer layer;
  private final @Nullable OwnLayers below;
  private final Shape shape;

  OwnLayers(@Nullable Layer layer, @Nullable OwnLayers below, Shape shape) {
    this.layer = layer;
    this.below = below;
    this.shape = shape;
  }

  public static OwnLayers of(Object target) {
    return Slots.layers(Store.slotsOf(target)) instanceof OwnLayers own
        ? own
        : ClassStacks.of(target.getClass()).noOwnLayers();
  }

  /** Puts layers on an object and takes off those of the given ranks. */
  public static void commit(Object target, List<Layer> added, List<Long> removed) {
    OwnLayers none = ClassStacks.of(target.getClass()).noOwnLayers();
    Store.changeLayers(
        target,
        present -> {
          List<Layer> layers = new ArrayList<>(added);
          for (OwnLayers at = (OwnLayers) present; at != null && at.layer != null; at = at.below) {
            layers.add(at.layer);
          }
          layers.removeIf(layer -> removed.contains(layer.rank()));
          layers.sort(Layer.NEWEST_FIRST.reversed());
          OwnLayers next = none;
          for (Layer layer : layers) {
            next = new OwnLayers(layer, next, next.shape.with(layer.type()));
          }
          return layers.isEmpty() ? null : next;
        });
  }

  public Shape shape() {
    return shape;
  }

  /** Returns the newest layer. */
  public Layer layer() {
    return requireNonNull(layer);
  }

  /** Returns the list without its newest layer. */
  public OwnLayers below() {
    return requireNonNull(below);
  }

  /** Returns the layers that are older than {@code upper}, which may have been taken off. */
  public OwnLayers beneath(Layer upper) {
    OwnLayers at = this;
    while (at.layer != null && at.layer.rank() >= upper.rank()) {
      at = at.below();
    }
    return at;
  }
}
