package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.mixin.MixinCalls;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Step;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns the steps of a stack into one handle. */
final class Composer {
  private Composer() {}

  /** Returns a method's stack from a position down, or null if nothing there has a body. */
  static @Nullable MethodHandle stack(Position position, Slot slot) {
    List<Step> steps = position.steps(slot);
    return steps.isEmpty() ? null : stack(position, slot, steps);
  }

  /** Returns a stack of some of the steps from a position down. */
  static MethodHandle stack(Position position, Slot slot, List<Step> steps) {
    List<Step.Wrap> wraps = leadingAdvice(steps);
    Step step = steps.get(wraps.size());
    if (!methodOf(step).has(Api.DISPATCH)) {
      MethodHandle folded = Folding.stack(position, slot, steps);
      return folded != null ? folded : advised(wraps, method(step, slot));
    }
    List<Step.Wrap> shared = wraps.stream().filter(Dispatcher::mayLieOnOverloads).toList();
    wraps.removeIf(Dispatcher::mayLieOnOverloads);
    return advised(wraps, new Dispatcher(position, slot, shared, step).link());
  }

  /** Returns the advice that a call is sure to meet: that above the first method. */
  static List<Step.Wrap> leadingAdvice(List<Step> steps) {
    List<Step.Wrap> wraps = new ArrayList<>();
    while (wraps.size() < steps.size() && steps.get(wraps.size()) instanceof Step.Wrap wrap) {
      wraps.add(wrap);
    }
    return wraps;
  }

  static MethodHandle advised(List<Step.Wrap> outermostFirst, MethodHandle stack) {
    MethodHandle handle = stack;
    for (int i = outermostFirst.size() - 1; i >= 0; i--) {
      handle = AdviceLinker.wrap(outermostFirst.get(i), handle);
    }
    return handle;
  }

  /** Returns {@code (layers, self, args)} for one of a mixin's methods. */
  static MethodHandle mixinCode(Step.Source source, MethodInfo method) {
    LayerType type = source.type();
    if (!type.isOnObjects()) {
      return Handles.ignoreFirst(MixinCalls.entry(type, method).bindTo(type.sole()));
    }
    MethodHandle lowest =
        // A derived object can gain a lower layer from its prototype.
        source.isLowest() && !type.stacks().isDelegating()
            ? MixinCalls.entryOfLowest(type, method, OwnLayers.getter(source.depth(), "instance"))
            : null;
    return lowest != null
        ? lowest
        : MethodHandles.filterArguments(
            MixinCalls.entry(type, method), 0, OwnLayers.getter(source.depth(), "layer"));
  }

  private static MethodInfo methodOf(Step step) {
    return step instanceof Step.Body body ? body.method() : ((Step.MixinMethod) step).method();
  }

  /** Returns the code of a step that is not advice. */
  static MethodHandle method(Step step, Slot slot) {
    MethodHandle handle;
    if (step instanceof Step.MixinMethod layer) {
      LayerType type = layer.source().type();
      Class<?> declarer = requireNonNull(Members.supertype(type.code(), layer.method().owner()));
      handle =
          declarer.isInterface() && !declarer.isSealed()
              ? Handles.ignoreFirst(
                  Views.defaultMethod(type.stacks().type(), declarer, layer.method()))
              : mixinCode(layer.source(), layer.method());
    } else {
      Step.Body body = (Step.Body) step;
      handle = Handles.asStack(Bodies.of(body.owner(), body.method()), slot.isStatic());
    }
    return handle.asType(Handles.stackType(slot));
  }
}
