package io.protoweave.internal.runtime.link;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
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

  /** Whether a call just runs the first method, which is neither dispatched nor folded. */
  static boolean isPlain(StackPosition position, MethodSlot slot, List<StackStep> steps) {
    return !dispatches(steps) && !FoldLinker.isFolded(position, slot, steps);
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
    if (!dispatches(steps)) {
      MethodHandle folded = FoldLinker.stack(position, slot, steps);
      return folded != null
          ? folded
          : StackTypes.asHandle(StepLinker.typeOf(slot), compose(position, slot, steps));
    }
    List<StackStep.Wrap> wraps = leadingAdvice(steps);
    StackStep step = steps.get(wraps.size());
    List<StackStep.Wrap> shared = wraps.stream().filter(DispatchLinker::mayLieOnOverloads).toList();
    wraps.removeIf(DispatchLinker::mayLieOnOverloads);
    return advised(wraps, slot, new DispatchLinker(position, slot, shared, step).link());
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
