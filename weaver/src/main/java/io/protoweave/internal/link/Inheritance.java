package io.protoweave.internal.link;

import io.protoweave.internal.field.Chain;
import io.protoweave.internal.field.Layout;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.mixin.InheritedLayer;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.StateKey;
import io.protoweave.internal.state.Store;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives a derived object its prototypes' own layers, beneath its own. A prototype does not know its
 * children, so each read of a child's layers first checks them against the chain.
 */
public final class Inheritance {
  private static final MethodHandle CURRENT = Members.own(MethodHandles.lookup(), "current");

  private Inheritance() {}

  /** Returns an object's layers as they are at this moment. */
  public static OwnLayers layersOf(Object target) {
    ClassStacks stacks = ClassStacks.of(target.getClass());
    Store store = stacks.storeIfLayered();
    if (store == null) {
      return stacks.noOwnLayers();
    }
    Chain chain = stacks.isDelegating() ? Layout.of(stacks.type()).chain() : null;
    return OwnLayers.in(chain == null ? store.read(target) : current(chain, target), stacks);
  }

  /** As {@link Store#reader}, with the layers up to date. */
  static MethodHandle reader(Class<?> type) {
    Chain chain = Layout.of(type).chain();
    return chain == null
        ? Store.reader(type)
        : MethodHandles.guardWithTest(
            MethodHandles.filterReturnValue(chain.toPrototype(), HookLinker.IS_ABSENT),
            Store.reader(type),
            CURRENT.bindTo(chain));
  }

  static @Nullable Object[] current(Chain chain, Object child) {
    ClassStacks stacks = ClassStacks.of(child.getClass());
    Store store = Store.ofClass(stacks.type());
    while (true) {
      @Nullable Object[] slots = store.read(child);
      OwnLayers present = OwnLayers.in(slots, stacks).inherited();
      for (Object at = chain.prototypeOf(child);
          at != null && present != null;
          at = chain.prototypeOf(at)) {
        present = present.past(OwnLayers.in(store.read(at), stacks));
      }
      if (present != null && present.isEmpty()) {
        return slots;
      }
      OwnLayers.commit(child, counterparts(chain, child, stacks), Layer::isInherited);
    }
  }

  private static List<Layer> counterparts(Chain chain, Object child, ClassStacks stacks) {
    List<Layer> layers = new ArrayList<>();
    int distance = 0;
    for (Object at = chain.prototypeOf(child); at != null; at = chain.prototypeOf(at)) {
      distance++;
      for (Layer source : OwnLayers.in(Store.slotsOf(at), stacks).layers()) {
        if (!source.isInherited()) {
          Layer layer =
              (Layer) Slots.state(Store.slotsOf(child), child, source.heirs(InheritedLayer::new));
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
      OwnLayers.commit(child, List.of(), layer -> layer.rank() == source.rank());
    }
  }
}
