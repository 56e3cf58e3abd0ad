package io.protoweave.internal.runtime.stack;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.transform.plan.Advice;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Lists the steps of one method's stack, top first. This is the only class that knows their order.
 *
 * <p>The object's layers come first, and the {@link InterfaceLayers} next. Then, for each type in
 * the class's lineage: its run-time layers, its load-time advice, its own method, and its load-time
 * mixins and markers.
 */
final class StackOrder {
  private final StackPosition start;
  private final MethodSlot slot;
  private final List<StackStep> steps = new ArrayList<>();
  private final Set<ClassStacks> seen = new HashSet<>();

  private boolean ended;

  StackOrder(StackPosition start, MethodSlot slot) {
    this.start = start;
    this.slot = slot;
  }

  List<StackStep> steps() {
    if (start.ceiling() != Long.MAX_VALUE
        && InterfaceLayers.isAt(start.stacks(), start.ceiling(), slot)) {
      return List.of(new StackStep.Implementation(start.stacks(), start.ceiling()));
    }
    for (int depth = 0; depth < start.own().size(); depth++) {
      addLayer(
          new StackStep.Source(start.own().get(depth), depth, depth == start.own().size() - 1));
    }
    Layer lowest = addInterfaceLayers();
    if (lowest != null && InterfaceLayers.isAbstractIn(start.stacks(), slot)) {
      steps.add(new StackStep.Implementation(start.stacks(), lowest.rank()));
      return steps;
    }
    for (ClassStacks level : start.stacks().lineage()) {
      addOnce(level);
      if (!level.type().isInterface() && level.plan().bringsDefault(slot)) {
        // The JVM would select the interface's default method, so interfaces come before the
        // superclass's layers.
        for (ClassStacks above : level.lineage()) {
          if (above.type().isInterface()) {
            addOnce(above);
          }
        }
      }
    }
    // Drop trailing advice, which has no method beneath it to wrap.
    int end = steps.size();
    while (end > 0 && steps.get(end - 1) instanceof StackStep.Wrap) {
      end--;
    }
    return steps.subList(0, end);
  }

  /** Returns the lowest of the layers that it adds, or null if there are none. */
  private @Nullable Layer addInterfaceLayers() {
    Layer lowest = null;
    for (Layer layer :
        start.isAboveClass() ? InterfaceLayers.of(start.stacks(), slot) : List.<Layer>of()) {
      if (layer.rank() < start.interfaceCeiling()) {
        addLayer(new StackStep.Source(layer.type()));
        lowest = layer;
      }
    }
    return lowest;
  }

  private void addOnce(ClassStacks level) {
    if (!ended && seen.add(level)) {
      addLevel(level);
    }
  }

  private void addLevel(ClassStacks level) {
    MethodSlot here = level.plan().table().same(slot);
    long ceiling = start.ceilingIn(level);
    addPatches(level, ceiling);
    if (Layer.ADVICE < ceiling && here != null && here.implemented()) {
      addLoadTimeAdvice(level);
    }
    MethodInfo own = here == null ? null : here.declaredBy(level.plan().info().name());
    if (own != null && Layer.OWN < ceiling && !own.is(ACC_ABSTRACT)) {
      steps.add(new StackStep.Body(level, own));
    }
    for (Layer layer : level.loadTime()) {
      if (layer.rank() < Layer.OWN) {
        addLoadTime(layer, layer.rank() < ceiling);
      }
    }
    if (own != null) {

      ended = own.is(ACC_PRIVATE) || (own.is(ACC_ABSTRACT) && hides(level));
    }
  }

  /**
   * Adds a class's load-time advice. Advice on an abstract method applies in the first subclass
   * that implements the method.
   */
  private void addLoadTimeAdvice(ClassStacks level) {
    for (Layer layer : level.loadTime()) {
      addAdvice(new StackStep.Source(layer.type()));
    }
    Class<?> parent = level.type().getSuperclass();
    MethodSlot above = parent == null ? null : ClassStacks.of(parent).plan().table().same(slot);
    if (parent != null && above != null && !above.implemented()) {
      addLoadTimeAdvice(ClassStacks.of(parent));
    }
  }

  /**
   * Whether an abstract declaration ends the stack. It hides the methods that it overrides, but not
   * a default method from an unrelated interface.
   */
  private boolean hides(ClassStacks level) {
    for (MethodInfo other :
        level.type().isInterface() ? slot.declarations() : List.<MethodInfo>of()) {
      if (!other.is(ACC_ABSTRACT) && MemberHandles.supertype(level.type(), other.owner()) == null) {
        return false;
      }
    }
    return true;
  }

  private void addLoadTime(Layer layer, boolean isBeneathStart) {
    LayerType type = layer.type();
    MethodInfo method = isBeneathStart ? type.plan().methodFor(slot) : null;
    if (type.plan().mixin() != null) {
      if (method != null) {
        steps.add(new StackStep.MixinMethod(new StackStep.Source(type), method));
      }
      return;
    }
    ClassStacks marker = ClassStacks.of(type.code());
    seen.add(marker);
    if (isBeneathStart) {
      addPatches(marker, Long.MAX_VALUE);
    }
    if (method != null) {
      steps.add(new StackStep.Body(marker, method));
    }
  }

  private void addPatches(ClassStacks level, long ceiling) {
    for (Layer patch : level.patches()) {
      if (patch.rank() < ceiling && !InterfaceLayers.includes(patch.type(), slot)) {
        addLayer(new StackStep.Source(patch.type()));
      }
    }
  }

  private void addLayer(StackStep.Source source) {
    addAdvice(source);
    MethodInfo method = source.type().plan().methodFor(slot);
    if (method != null) {
      steps.add(new StackStep.MixinMethod(source, method));
    }
  }

  private void addAdvice(StackStep.Source source) {
    for (Advice advice : source.type().plan().adviceFor(slot)) {
      steps.add(new StackStep.Wrap(source, advice));
    }
  }
}
