package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Composes the steps of a stack into one method handle, {@code (layers, self, args)}. The handle
 * covers the first method and the advice above it. That method reaches the rest of the stack
 * through its own {@code _super} call site. For a {@code @Fold} method, the handle covers every
 * step.
 */
final class StackComposer {
  private StackComposer() {}

  /** Returns a method's stack from a position down, or null if nothing there has a body. */
  static @Nullable MethodHandle stack(StackPosition position, MethodSlot slot) {
    List<StackStep> steps = position.steps(slot);
    return steps.isEmpty() ? null : stack(position, slot, steps);
  }

  /**
   * Returns the handle for {@code steps}, which are those from {@code position} down. {@link
   * DispatchLinker} leaves out the advice that has already run for the dispatching method.
   */
  static MethodHandle stack(StackPosition position, MethodSlot slot, List<StackStep> steps) {
    List<StackStep.Wrap> wraps = leadingAdvice(steps);
    StackStep step = steps.get(wraps.size());
    if (!methodOf(step).has(ApiNames.DISPATCH)) {
      MethodHandle folded = FoldLinker.stack(position, slot, steps);
      return folded != null ? folded : advised(wraps, method(step, slot));
    }
    List<StackStep.Wrap> shared = wraps.stream().filter(DispatchLinker::mayLieOnOverloads).toList();
    wraps.removeIf(DispatchLinker::mayLieOnOverloads);
    return advised(wraps, new DispatchLinker(position, slot, shared, step).link());
  }

  /** Returns the advice above the first method, which every call runs. */
  static List<StackStep.Wrap> leadingAdvice(List<StackStep> steps) {
    List<StackStep.Wrap> wraps = new ArrayList<>();
    while (wraps.size() < steps.size() && steps.get(wraps.size()) instanceof StackStep.Wrap wrap) {
      wraps.add(wrap);
    }
    return wraps;
  }

  static MethodHandle advised(List<StackStep.Wrap> outermostFirst, MethodHandle stack) {
    MethodHandle handle = stack;
    for (int i = outermostFirst.size() - 1; i >= 0; i--) {
      handle = AdviceLinker.wrap(outermostFirst.get(i), handle);
    }
    return handle;
  }

  /** Returns {@code (layers, self, args)} for one of a mixin's methods. */
  static MethodHandle mixinCode(StackStep.Source source, MethodInfo method) {
    LayerType type = source.type();
    if (!type.isOnObjects()) {
      return StackHandles.ignoreFirst(MixinCalls.entry(type, method).bindTo(type.sole()));
    }
    MethodHandle lowest =
        // An object that borrows layers can gain one beneath its lowest, so the shortcut does not
        // apply to it.
        source.isLowest() && !type.stacks().borrowsLayers()
            ? MixinCalls.entryOfLowest(type, method, ObjectLayers.instanceAt(source.depth()))
            : null;
    return lowest != null
        ? lowest
        : MethodHandles.filterArguments(
            MixinCalls.entry(type, method), 0, ObjectLayers.layerAt(source.depth()));
  }

  private static MethodInfo methodOf(StackStep step) {
    return step instanceof StackStep.Body body
        ? body.method()
        : ((StackStep.MixinMethod) step).method();
  }

  /** Returns the code of a step that is not advice. */
  static MethodHandle method(StackStep step, MethodSlot slot) {
    MethodHandle handle;
    if (step instanceof StackStep.MixinMethod layer) {
      LayerType type = layer.source().type();
      Class<?> declarer =
          requireNonNull(MemberHandles.supertype(type.code(), layer.method().owner()));
      handle =
          declarer.isInterface() && !declarer.isSealed()
              ? StackHandles.ignoreFirst(
                  InterfaceViews.defaultMethod(type.stacks().type(), declarer, layer.method()))
              : mixinCode(layer.source(), layer.method());
    } else {
      StackStep.Body body = (StackStep.Body) step;
      handle =
          StackHandles.asStack(OriginalBodies.of(body.owner(), body.method()), slot.isStatic());
    }
    return handle.asType(StackHandles.stackType(slot));
  }
}
