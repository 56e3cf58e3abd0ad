package io.protoweave.internal.stack;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Advice;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Types;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The order of a stack. */
final class StackWalk {
  private final Position start;
  private final Slot slot;
  private final List<Step> steps = new ArrayList<>();
  private final Set<ClassStacks> markersSeen = new HashSet<>();
  private String lastDeclarer;
  private boolean ended;

  StackWalk(Position start, Slot slot) {
    this.start = start;
    this.slot = slot;
    this.lastDeclarer = start.stacks().plan().info().name();
  }

  List<Step> steps() {
    for (int depth = 0; depth < start.own().size(); depth++) {
      addLayer(new Step.Source(start.own().get(depth), depth));
    }
    for (ClassStacks level : start.stacks().lineage()) {
      if (!ended && !markersSeen.contains(level)) {
        addLevel(level);
      }
    }
    int end = steps.size();
    while (end > 0 && steps.get(end - 1) instanceof Step.Wrap) {
      end--;
    }
    return steps.subList(0, end);
  }

  private void addLevel(ClassStacks level) {
    Slot here = level.plan().table().find(slot);
    if (here != null && level != start.stacks() && !isInherited(here, level)) {
      return;
    }
    long ceiling = start.ceilingIn(level);
    addPatches(level, ceiling);
    for (Layer layer : Layer.ADVICE < ceiling ? level.loadTime() : List.<Layer>of()) {
      addAdvice(new Step.Source(layer.type(), 0));
    }
    MethodInfo own = here == null ? null : here.declaredBy(level.plan().info().name());
    if (own != null && Layer.OWN < ceiling && !own.is(ACC_ABSTRACT)) {
      steps.add(new Step.Body(level, own));
    }
    for (Layer layer : level.loadTime()) {
      if (layer.rank() < Layer.OWN) {
        addLoadTime(layer, layer.rank() < ceiling);
      }
    }
    if (own != null) {
      lastDeclarer = own.owner();
      ended = own.is(ACC_PRIVATE) || (own.is(ACC_ABSTRACT) && hides(level));
    }
  }

  /** An abstract method hides those above it, but not the default of an unrelated interface. */
  private boolean hides(ClassStacks level) {
    return !level.type().isInterface()
        || slot.declarations().stream()
            .noneMatch(
                other ->
                    !other.is(ACC_ABSTRACT)
                        && Members.supertype(level.type(), other.owner()) == null);
  }

  private boolean isInherited(Slot here, ClassStacks level) {
    MethodInfo top = here.top();
    if (top.is(ACC_PRIVATE) || (top.is(ACC_STATIC) && level.type().isInterface())) {
      return false;
    }
    return top.is(ACC_PUBLIC | ACC_PROTECTED)
        || Types.packageOf(top.owner()).equals(Types.packageOf(lastDeclarer));
  }

  private void addLoadTime(Layer layer, boolean isBeneathStart) {
    LayerType type = layer.type();
    MethodInfo method = isBeneathStart ? type.plan().methodFor(slot) : null;
    if (type.plan().mixin() != null) {
      if (method != null) {
        steps.add(new Step.MixinMethod(new Step.Source(type, 0), method));
      }
      return;
    }
    ClassStacks marker = ClassStacks.of(type.code());
    markersSeen.add(marker);
    if (isBeneathStart) {
      addPatches(marker, Long.MAX_VALUE);
    }
    if (method != null) {
      steps.add(new Step.Body(marker, method));
    }
  }

  private void addPatches(ClassStacks level, long ceiling) {
    for (Layer patch : level.patches()) {
      if (patch.rank() < ceiling) {
        addLayer(new Step.Source(patch.type(), 0));
      }
    }
  }

  private void addLayer(Step.Source source) {
    addAdvice(source);
    MethodInfo method = source.type().plan().methodFor(slot);
    if (method != null) {
      steps.add(new Step.MixinMethod(source, method));
    }
  }

  private void addAdvice(Step.Source source) {
    for (Advice advice : source.type().plan().adviceFor(slot)) {
      steps.add(new Step.Wrap(source, advice));
    }
  }
}
