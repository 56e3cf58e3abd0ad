package io.protoweave.internal.runtime.link;

import io.protoweave.internal.objects.field.ManagedLayout;
import io.protoweave.internal.objects.field.PrototypeChain;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.InheritedLayerKey;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateKey;
import io.protoweave.internal.runtime.state.StateStorage;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives a derived object its prototypes' own layers, beneath its own. A prototype does not know its
 * children, so each read of a child's layers first checks them against the chain.
 */
public final class PrototypeLayers {
  private static final MethodHandle CURRENT = MemberHandles.own(MethodHandles.lookup(), "current");

  private PrototypeLayers() {}

  /** Returns an object's layers as they are at this moment. */
  public static ObjectLayers layersOf(Object target) {
    ClassStacks stacks = ClassStacks.of(target.getClass());
    StateStorage store = stacks.storeIfLayered();
    if (store == null) {
      return stacks.noOwnLayers();
    }
    PrototypeChain chain = stacks.isDelegating() ? ManagedLayout.of(stacks.type()).chain() : null;
    return ObjectLayers.in(chain == null ? store.read(target) : current(chain, target), stacks);
  }

  /** As {@link StateStorage#reader}, with the layers up to date. */
  static MethodHandle reader(Class<?> type) {
    PrototypeChain chain = ManagedLayout.of(type).chain();
    return chain == null
        ? StateStorage.reader(type)
        : MethodHandles.guardWithTest(
            MethodHandles.filterReturnValue(chain.toPrototype(), HookLinker.IS_ABSENT),
            StateStorage.reader(type),
            CURRENT.bindTo(chain));
  }

  static @Nullable Object[] current(PrototypeChain chain, Object child) {
    ClassStacks stacks = ClassStacks.of(child.getClass());
    StateStorage store = StateStorage.ofClass(stacks.type());
    while (true) {
      @Nullable Object[] slots = store.read(child);
      ObjectLayers present = ObjectLayers.in(slots, stacks).inherited();
      for (Object at = chain.prototypeOf(child);
          at != null && present != null;
          at = chain.prototypeOf(at)) {
        present = present.past(ObjectLayers.in(store.read(at), stacks));
      }
      if (present != null && present.isEmpty()) {
        return slots;
      }
      ObjectLayers.commit(child, counterparts(chain, child, stacks), Layer::isInherited);
    }
  }

  private static List<Layer> counterparts(PrototypeChain chain, Object child, ClassStacks stacks) {
    List<Layer> layers = new ArrayList<>();
    int distance = 0;
    for (Object at = chain.prototypeOf(child); at != null; at = chain.prototypeOf(at)) {
      distance++;
      for (Layer source : ObjectLayers.in(StateStorage.slotsOf(at), stacks).layers()) {
        if (!source.isInherited()) {
          Layer layer =
              (Layer)
                  StateArray.state(
                      StateStorage.slotsOf(child), child, source.heirs(InheritedLayerKey::new));
          layer.setDistance(distance);
          layers.add(layer);
        }
      }
    }
    return layers;
  }

  /** Has derived objects let go of a layer that has been taken off their prototype. */
  public static void release(Layer source) {
    StateKey key = source.heirsIfAny();
    for (Object child : key == null ? List.of() : key.retire()) {
      ObjectLayers.commit(child, List.of(), layer -> layer.rank() == source.rank());
    }
  }
}
