package io.protoweave.internal.stack;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.GETFIELD;

import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.Store;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An object's own layers, newest first. The list is replaced whole, and so at one instant. */
public final class OwnLayers {
  private final @Nullable Layer layer;
  private final @Nullable OwnLayers below;
  private final Shape shape;

  /** The layer's mixin instance or interceptor, one step nearer. */
  @SuppressWarnings("UnusedVariable")
  private final @Nullable Object instance;

  OwnLayers(@Nullable Layer layer, @Nullable OwnLayers below, Shape shape) {
    this.layer = layer;
    this.below = below;
    this.shape = shape;
    this.instance =
        layer == null ? null : Objects.requireNonNullElseGet(layer.interceptor(), layer::instance);
  }

  public static OwnLayers of(Object target) {
    ClassStacks stacks = ClassStacks.of(target.getClass());
    Store store = stacks.storeIfLayered();
    return store != null && Slots.layers(store.read(target)) instanceof OwnLayers own
        ? own
        : stacks.noOwnLayers();
  }

  /** Puts layers on an object and takes off those of the given ranks. */
  public static void commit(Object target, List<Layer> added, List<Long> removed) {
    ClassStacks stacks = ClassStacks.of(target.getClass());
    stacks.expectOwnLayers();
    OwnLayers none = stacks.noOwnLayers();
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
        },
        layers -> ((OwnLayers) layers).shape);
  }

  /** Makes {@code (layers, ..)} of a site that takes their shape first. */
  public static MethodHandle feeding(Site byShape) {
    return MethodHandles.foldArguments(
        byShape.dynamicInvoker(), Members.erase(getter("shape", Shape.class)));
  }

  public Shape shape() {
    return shape;
  }

  /** Returns {@code (layers)Object}: the field {@code layer} or {@code instance} at some depth. */
  public static MethodHandle getter(int depth, String field) {
    MethodHandle getter = getter(field, field.equals("layer") ? Layer.class : Object.class);
    for (int i = 0; i < depth; i++) {
      getter = MethodHandles.filterReturnValue(getter("below", OwnLayers.class), getter);
    }
    return Members.erase(getter);
  }

  private static MethodHandle getter(String field, Class<?> type) {
    return Members.resolve(
        MethodHandles.lookup(), OwnLayers.class, GETFIELD, field, type.descriptorString());
  }

  /** Returns the layers that are older than {@code upper}, which may have been taken off. */
  public OwnLayers beneath(Layer upper) {
    OwnLayers at = this;
    while (at.layer != null && at.layer.rank() >= upper.rank()) {
      at = requireNonNull(at.below);
    }
    return at;
  }
}
