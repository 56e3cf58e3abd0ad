package io.protoweave.internal.runtime.link;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.InterfaceLayers;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Composes the steps of a stack that wraps. The result covers the first method and the advice above
 * it. That method reaches the rest of the stack through its own {@code _super} call site. For a
 * {@code @Fold} method, the result covers every step.
 */
final class StackComposer {
  private StackComposer() {}

  /**
   * Returns the first of the generated steps for {@code steps}, which are those from a position
   * down.
   */
  static Object compose(StackPosition position, MethodSlot slot, List<StackStep> steps) {
    if (!isPlain(position, slot, steps)) {
      return MethodSteps.calling(stack(position, slot, steps));
    }
    List<StackStep.Wrap> wraps = leadingAdvice(steps);
    return StepLinker.wrapping(
        wraps, StepLinker.typeOf(slot), StepLinker.method(position, steps.get(wraps.size()), slot));
  }

  /**
   * Whether a call just runs the first method, which is neither dispatched nor folded, and needs no
   * test of the call.
   */
  static boolean isPlain(StackPosition position, MethodSlot slot, List<StackStep> steps) {
    return !(steps.get(leadingAdvice(steps).size()) instanceof StackStep.Implementation)
        && !hasProxies(position, slot)
        && !dispatches(steps)
        && !FoldLinker.isFolded(position, slot, steps);
  }

  /**
   * Returns a handle for a method's stack from a position down, or null if nothing there has a
   * body.
   */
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
    if (step instanceof StackStep.Implementation rest) {
      return advised(wraps, slot, byImplementation(rest, slot));
    }
    if (hasProxies(position, slot)) {
      return ProxiedCalls.stack(position, slot, steps);
    }
    if (!dispatches(steps)) {
      MethodHandle folded = FoldLinker.stack(position, slot, steps);
      return folded != null
          ? folded
          : StackTypes.asHandle(StepLinker.typeOf(slot), compose(position, slot, steps));
    }
    List<StackStep.Wrap> shared = wraps.stream().filter(DispatchLinker::mayLieOnOverloads).toList();
    wraps.removeIf(DispatchLinker::mayLieOnOverloads);
    return advised(wraps, slot, new DispatchLinker(position, slot, shared, step).link());
  }

  /** Returns an inline cache with the rest of the stack for each class of receiver. */
  private static MethodHandle byImplementation(StackStep.Implementation rest, MethodSlot slot) {
    MethodType type = StackHandles.stackType(slot).dropParameterTypes(0, 1);
    Class<?> declarer = rest.declarer().type();
    return StackHandles.ignoreFirst(
        CachingCallSite.byClass(
                type,
                declarer,
                receiver -> {
                  MethodHandle stack =
                      stack(StackPosition.beneathInterfaceLayer(receiver, rest.rank()), slot);
                  return stack != null
                      ? StackHandles.bindNull(stack)
                      : ApiExceptions.throwing(
                          type,
                          declarer,
                          receiver.type().getName()
                              + " does not implement "
                              + slot.qualified()
                              + ".\n  Compile it against the present version of the interface.");
                })
            .dynamicInvoker());
  }

  /** Whether a call from this position may be one that a proxy takes or passes on. */
  private static boolean hasProxies(StackPosition position, MethodSlot slot) {
    for (Layer layer :
        position.isAboveClass() ? InterfaceLayers.of(position.stacks(), slot) : List.<Layer>of()) {
      if (layer.type().stacks().hasProxies()) {
        return true;
      }
    }
    return false;
  }

  /** Returns the advice above the first method, which every call runs. */
  static List<StackStep.Wrap> leadingAdvice(List<StackStep> steps) {
    List<StackStep.Wrap> wraps = new ArrayList<>();
    while (wraps.size() < steps.size() && steps.get(wraps.size()) instanceof StackStep.Wrap wrap) {
      wraps.add(wrap);
    }
    return wraps;
  }

  /** Puts advice around the handle of a method's stack. */
  static MethodHandle advised(
      List<StackStep.Wrap> outermostFirst, MethodSlot slot, MethodHandle stack) {
    if (outermostFirst.isEmpty()) {
      return stack;
    }
    StackType type = StepLinker.typeOf(slot);
    return StackTypes.asHandle(
        type, StepLinker.wrapping(outermostFirst, type, MethodSteps.calling(stack)));
  }

  /** Returns a handle for a step that is not advice. */
  static MethodHandle method(StackPosition position, StackStep step, MethodSlot slot) {
    return StackTypes.asHandle(StepLinker.typeOf(slot), StepLinker.method(position, step, slot));
  }

  private static boolean dispatches(List<StackStep> steps) {
    StackStep step = steps.get(leadingAdvice(steps).size());
    MethodInfo first =
        step instanceof StackStep.Body body
            ? body.method()
            : ((StackStep.MixinMethod) step).method();
    return first.has(ApiNames.DISPATCH);
  }
}
