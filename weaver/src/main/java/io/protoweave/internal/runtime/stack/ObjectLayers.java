package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.GETFIELD;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An object's own layers, newest first, then those of its prototypes. The list is replaced whole,
 * and so at one instant.
 */
public final class ObjectLayers {
  private final @Nullable Layer layer;
  private final @Nullable ObjectLayers below;
  private final LayerShape shape;

  /** The layer's mixin instance or interceptor, one step nearer. */
  @SuppressWarnings("UnusedVariable")
  private final @Nullable Object instance;

  ObjectLayers(@Nullable Layer layer, @Nullable ObjectLayers below, LayerShape shape) {
    this.layer = layer;
    this.below = below;
    this.shape = shape;
    this.instance =
        layer == null ? null : Objects.requireNonNullElseGet(layer.interceptor(), layer::instance);
  }

  /** Returns those in the slots of an object of some class. */
  public static ObjectLayers in(@Nullable Object[] slots, ClassStacks stacks) {
    return StateArray.layers(slots) instanceof ObjectLayers own ? own : stacks.noOwnLayers();
  }

  /** Takes some layers off an object, and puts others on. */
  public static void commit(Object target, List<Layer> added, Predicate<Layer> removed) {
    ClassStacks stacks = ClassStacks.of(target.getClass());
    stacks.expectOwnLayers();
    ObjectLayers none = stacks.noOwnLayers();
    StateStorage.changeLayers(
        target,
        present -> {
          List<Layer> layers = (present == null ? none : (ObjectLayers) present).layers();
          layers.removeIf(removed);
          layers.addAll(added);
          layers.sort(Layer.NEWEST_FIRST.reversed());
          ObjectLayers next = none;
          for (Layer layer : layers) {
            next = new ObjectLayers(layer, next, next.shape.with(layer.type()));
          }
          return layers.isEmpty() ? null : next;
        },
        layers -> ((ObjectLayers) layers).shape);
  }

  /** Makes {@code (layers, ..)} of a site that takes their shape first. */
  public static MethodHandle feeding(CachingCallSite byShape) {
    return MethodHandles.foldArguments(
        byShape.dynamicInvoker(), MemberHandles.erase(getter("shape", LayerShape.class)));
  }

  public LayerShape shape() {
    return shape;
  }

  /** Returns {@code (layers)Object}: the field {@code layer} or {@code instance} at some depth. */
  public static MethodHandle getter(int depth, String field) {
    MethodHandle getter = getter(field, field.equals("layer") ? Layer.class : Object.class);
    for (int i = 0; i < depth; i++) {
      getter = MethodHandles.filterReturnValue(getter("below", ObjectLayers.class), getter);
    }
    return MemberHandles.erase(getter);
  }

  private static MethodHandle getter(String field, Class<?> type) {
    return MemberHandles.resolve(
        MethodHandles.lookup(), ObjectLayers.class, GETFIELD, field, type.descriptorString());
  }

  /** Returns the layers that are older than {@code upper}, which may have been taken off. */
  public ObjectLayers beneath(Layer upper) {
    ObjectLayers at = this;
    while (at.layer != null && Layer.NEWEST_FIRST.compare(at.layer, upper) <= 0) {
      at = requireNonNull(at.below);
    }
    return at;
  }

  public boolean isEmpty() {
    return layer == null;
  }

  public List<Layer> layers() {
    List<Layer> layers = new ArrayList<>();
    for (ObjectLayers at = this; at.layer != null; at = requireNonNull(at.below)) {
      layers.add(at.layer);
    }
    return layers;
  }

  /** Returns those that come from prototypes. */
  public ObjectLayers inherited() {
    ObjectLayers at = this;
    while (at.layer != null && !at.layer.isInherited()) {
      at = requireNonNull(at.below);
    }
    return at;
  }

  /**
   * Returns what follows the counterparts of a prototype's own layers; null if they are not next.
   */
  public @Nullable ObjectLayers past(ObjectLayers prototype) {
    ObjectLayers at = this;
    for (ObjectLayers source = prototype;
        source.layer != null && !source.layer.isInherited();
        source = requireNonNull(source.below)) {
      if (at.layer == null || at.layer.rank() != source.layer.rank()) {
        return null;
      }
      at = requireNonNull(at.below);
    }
    return at;
  }
}
