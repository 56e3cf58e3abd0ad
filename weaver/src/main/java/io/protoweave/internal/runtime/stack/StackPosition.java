package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A starting point in the stacks of a class. A call from here runs only what is beneath it.
 *
 * @param own the object's layers that are included, newest first
 * @param ceiling in {@code stacks} itself, only layers with a lower rank are included
 * @param interfaceCeiling of the {@link InterfaceLayers}, only those with a lower rank are included
 */
public record StackPosition(
    List<LayerType> own, ClassStacks stacks, long ceiling, long interfaceCeiling) {
  private static final long NO_INTERFACE_LAYERS = Long.MIN_VALUE;

  public static StackPosition top(ClassStacks stacks) {
    return beneath(stacks, Long.MAX_VALUE);
  }

  public static StackPosition top(LayerShape shape) {
    return new StackPosition(shape.types(), shape.stacks(), Long.MAX_VALUE, Long.MAX_VALUE);
  }

  public static StackPosition beneath(ClassStacks stacks, long rank) {
    return new StackPosition(
        List.of(), stacks, rank, rank == Long.MAX_VALUE ? rank : NO_INTERFACE_LAYERS);
  }

  /** Returns where a subclass's {@code super.m(..)} starts, which is past the interface layers. */
  public static StackPosition inherited(ClassStacks stacks) {
    return top(stacks).pastInterfaceLayers();
  }

  /** Returns the position beneath an interface layer, for objects of one implementing class. */
  public static StackPosition beneathInterfaceLayer(ClassStacks implementation, long rank) {
    return new StackPosition(List.of(), implementation, Long.MAX_VALUE, rank);
  }

  public StackPosition pastInterfaceLayers() {
    return new StackPosition(own, stacks, ceiling, NO_INTERFACE_LAYERS);
  }

  /** Whether a call from here has yet to reach the layers of the class itself. */
  public boolean isAboveClass() {
    return interfaceCeiling != NO_INTERFACE_LAYERS;
  }

  /** Returns the methods that run-time layers at or beneath this position have added. */
  public List<MethodSlot> additions() {
    return additions(null);
  }

  /**
   * As {@link #additions()}, but only from the class layers that {@code counts} accepts. A null
   * accepts all.
   */
  public List<MethodSlot> additions(@Nullable Predicate<Layer> counts) {
    List<MethodSlot> additions = new ArrayList<>();
    for (ClassStacks level : stacks.lineage()) {
      for (Layer patch : level.patches()) {
        if (patch.rank() < ceilingIn(level) && (counts == null || counts.test(patch))) {
          addNew(patch.type(), additions);
        }
      }
    }
    for (LayerType type : own) {
      addNew(type, additions);
    }
    return additions;
  }

  private void addNew(LayerType layer, List<MethodSlot> additions) {
    for (MethodSlot slot : layer.plan().additions()) {
      if (stacks.plan().table().find(slot) == null) {
        additions.add(slot);
      }
    }
  }

  public MethodTable table() {
    return stacks.plan().table().with(additions());
  }

  /**
   * Returns the method and its overloads, keeping only those that have a body at or beneath this
   * position.
   */
  public List<MethodSlot> implemented(MethodSlot method) {
    MethodTable table = table();
    boolean isInTable = table.same(method) != null;
    List<MethodSlot> found = new ArrayList<>();
    for (MethodSlot slot : table.named(method.name())) {
      if ((isInTable || !method.overlaps(slot)) && !steps(slot).isEmpty()) {
        found.add(slot);
      }
    }
    if (!isInTable && !steps(method).isEmpty()) {
      found.add(method);
    }
    return found;
  }

  /** Returns a method's stack from here down, top first; empty if no step has a body. */
  public List<StackStep> steps(MethodSlot slot) {
    MethodSlot seen = stacks.plan().table().sameOrConcealed(slot);
    return new StackOrder(this, seen == null ? slot : seen).steps();
  }

  long ceilingIn(ClassStacks level) {
    return level == stacks ? ceiling : Long.MAX_VALUE;
  }
}
