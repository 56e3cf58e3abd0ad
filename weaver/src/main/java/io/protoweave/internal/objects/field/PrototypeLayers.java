package io.protoweave.internal.objects.field;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lets a derived object borrow its prototypes' own layers, beneath its own. A prototype has no
 * reference to its children, so it cannot notify them of a change. Each read of a child's layers
 * therefore validates them against the prototype chain first.
 */
public final class PrototypeLayers {
  private static final MethodHandle CURRENT = MemberHandles.own(PrototypeLayers.class, "current");

  private PrototypeLayers() {}

  /** Returns the state array of a {@code Delegating} object, with its layers up to date. */
  public static @Nullable Object[] stateOf(Object object) {
    PrototypeChain chain = ManagedLayout.of(object.getClass()).chain();
    return chain == null ? StateStorage.stateArrayOf(object) : current(chain, object);
  }

  /** As {@link StateStorage#reader}, with the layers up to date. */
  public static MethodHandle reader(Class<?> type) {
    PrototypeChain chain = ManagedLayout.of(type).chain();
    return chain == null
        ? StateStorage.reader(type)
        : MethodHandles.guardWithTest(
            MethodHandles.filterReturnValue(chain.toPrototype(), HandleCalls.IS_NULL),
            StateStorage.reader(type),
            CURRENT.bindTo(chain));
  }

  static @Nullable Object[] current(PrototypeChain chain, Object child) {
    ClassStacks stacks = ClassStacks.of(child.getClass());
    StateStorage store = StateStorage.ofClass(stacks.type());
    while (true) {
      @Nullable Object[] stateArray = store.read(child);
      ObjectLayers present = ObjectLayers.in(stateArray, stacks).borrowed();
      for (Object at = chain.prototypeOf(child);
          at != null && present != null;
          at = chain.prototypeOf(at)) {
        present = present.past(ObjectLayers.in(store.read(at), stacks));
      }
      if (present != null && present.isEmpty()) {
        return stateArray;
      }
      ObjectLayers.commit(child, counterparts(chain, child, stacks), Layer::isBorrowed);
    }
  }

  private static List<Layer> counterparts(PrototypeChain chain, Object child, ClassStacks stacks) {
    List<Layer> layers = new ArrayList<>();
    int distance = 0;
    for (Object at = chain.prototypeOf(child); at != null; at = chain.prototypeOf(at)) {
      distance++;
      for (Layer source : ObjectLayers.in(StateStorage.stateArrayOf(at), stacks).layers()) {
        if (!source.isBorrowed()) {
          Layer layer =
              (Layer)
                  StateArray.state(
                      StateStorage.stateArrayOf(child),
                      child,
                      source.borrowedKey(InheritedLayerKey::new));
          layer.setDistance(distance);
          layers.add(layer);
        }
      }
    }
    return layers;
  }
}
