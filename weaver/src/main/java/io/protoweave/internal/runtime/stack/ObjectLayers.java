package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.Jvm;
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
 * An immutable linked list of an object's own layers, newest first, followed by any that it borrows
 * from other objects. It ends in an empty node. A change replaces the whole list atomically.
 */
public final class ObjectLayers {
  private final @Nullable Layer layer;
  private final @Nullable ObjectLayers below;
  private final LayerShape shape;

  /** The layer's mixin instance or interceptor, cached here to save a load on each call. */
  private final @Nullable Object instance;

  ObjectLayers(@Nullable Layer layer, @Nullable ObjectLayers below, LayerShape shape) {
    this.layer = layer;
    this.below = below;
    this.shape = shape;
    this.instance =
        layer == null ? null : Objects.requireNonNullElseGet(layer.interceptor(), layer::instance);
  }

  /** Returns the layers in an object's state array, or the class's empty list. */
  public static ObjectLayers in(@Nullable Object[] stateArray, ClassStacks stacks) {
    return StateArray.layers(stateArray) instanceof ObjectLayers own ? own : stacks.noOwnLayers();
  }

  /** Returns an object's layers as they are at this moment. */
  public static ObjectLayers of(Object target) {
    ClassStacks stacks = ClassStacks.of(target.getClass());
    StateStorage storage = stacks.storeIfLayered();
    if (storage == null) {
      return stacks.noOwnLayers();
    }
    return in(
        stacks.borrowsLayers() ? Jvm.extension().currentState(target) : storage.read(target),
        stacks);
  }

  /** As {@link StateStorage#reader}, but any borrowed layers in the array are up to date. */
  public static MethodHandle stateReader(ClassStacks stacks) {
    return stacks.borrowsLayers()
        ? Jvm.extension().stateReader(stacks.type())
        : StateStorage.reader(stacks.type());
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
        });
  }

  /**
   * Adapts a site of type {@code (shape, layers, ..)} to {@code (layers, ..)}, by reading the shape
   * from the layers.
   */
  public static MethodHandle feeding(CachingCallSite byShape) {
    return MethodHandles.foldArguments(
        byShape.dynamicInvoker(),
        MemberHandles.erase(MemberHandles.own(ObjectLayers.class, "shape")));
  }

  public LayerShape shape() {
    return shape;
  }

  /** Returns {@code (layers)Object}, which gives the {@link Layer} at some depth. */
  public static MethodHandle layerAt(int depth) {
    return at(depth, MemberHandles.own(ObjectLayers.class, "layer"));
  }

  /**
   * Returns {@code (layers)Object}, which gives the mixin instance or interceptor at some depth.
   */
  public static MethodHandle instanceAt(int depth) {
    return at(depth, MemberHandles.own(ObjectLayers.class, "instance"));
  }

  private static MethodHandle at(int depth, MethodHandle getter) {
    MethodHandle path = getter;
    for (int i = 0; i < depth; i++) {
      path = MethodHandles.filterReturnValue(MemberHandles.own(ObjectLayers.class, "below"), path);
    }
    return MemberHandles.erase(path);
  }

  @Nullable Layer layer() {
    return layer;
  }

  @Nullable Object instance() {
    return instance;
  }

  @Nullable ObjectLayers below() {
    return below;
  }

  /**
   * Returns the layers that lie beneath {@code upper}. This works even if {@code upper} has been
   * taken off the object.
   */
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

  /** Returns the tail of the list that holds the borrowed layers. */
  public ObjectLayers borrowed() {
    ObjectLayers at = this;
    while (at.layer != null && !at.layer.isBorrowed()) {
      at = requireNonNull(at.below);
    }
    return at;
  }

  /**
   * Skips the borrowed copies of a lender's own layers. Returns null if this list does not start
   * with exactly those, which means that it is out of date.
   */
  public @Nullable ObjectLayers past(ObjectLayers lender) {
    ObjectLayers at = this;
    for (ObjectLayers source = lender;
        source.layer != null && !source.layer.isBorrowed();
        source = requireNonNull(source.below)) {
      if (at.layer == null || at.layer.rank() != source.layer.rank()) {
        return null;
      }
      at = requireNonNull(at.below);
    }
    return at;
  }
}
