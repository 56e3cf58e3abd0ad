package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds the <em>interface layers</em>: run-time layers on an interface's abstract methods. Beneath
 * an implementation, such a layer would never run. It is therefore above the layers of the
 * receiver's class, and only in the stack with which a call enters the object. A {@code super} call
 * starts beneath it, so it runs once.
 */
public final class InterfaceLayers {
  private InterfaceLayers() {}

  /** Whether what a class's layer gives to a method makes it an interface layer there. */
  public static boolean includes(LayerType layer, MethodSlot slot) {
    return !layer.isOnObjects() && isAt(layer.stacks(), layer.sole().rank(), slot);
  }

  /**
   * An override that an edited interface has gained is part of that interface, and no such layer.
   */
  static boolean isAt(ClassStacks host, long rank, MethodSlot slot) {
    return rank > AddedOverride.RANK && isAbstractIn(host, slot);
  }

  /** Whether a type is an interface that has the method, but no body for it. */
  public static boolean isAbstractIn(ClassStacks type, MethodSlot slot) {
    MethodSlot declared = type.type().isInterface() ? type.plan().table().same(slot) : null;
    return declared != null && !declared.implemented();
  }

  /**
   * Returns the interface layers on one method of a type, newest first across all its interfaces. A
   * hidden class has none, since only some of its calls could pass through them.
   */
  public static List<Layer> of(ClassStacks type, MethodSlot slot) {
    List<Layer> found = new ArrayList<>();
    for (ClassStacks level : type.type().isHidden() ? List.<ClassStacks>of() : type.lineage()) {
      for (Layer layer : level.patches()) {
        LayerPlan plan = layer.type().plan();
        if (includes(layer.type(), slot)
            && (plan.methodFor(slot) != null || !plan.adviceFor(slot).isEmpty())) {
          found.add(layer);
        }
      }
    }
    if (found.size() > 1) {
      found.sort(Layer.NEWEST_FIRST);
    }
    return found;
  }
}
