package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.stack.AddedOverride;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.step.AdviceCall;
import io.protoweave.internal.runtime.step.AdviceSteps;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CountingSteps;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.List;

/** Finds out which code a {@link StackStep} stands for, and has its class generated. */
final class StepLinker {
  private StepLinker() {}

  static StackType typeOf(MethodSlot slot) {
    return StackType.of(slot.type().getReturnType(), slot.parameters());
  }

  /** Returns the step of a mixin's method or of a body. */
  static Object method(StackPosition position, StackStep step, MethodSlot slot) {
    if (step instanceof StackStep.Body body) {
      return BodyLinker.link(body.owner(), body.method(), slot, position.stacks());
    }
    StackStep.MixinMethod layer = (StackStep.MixinMethod) step;
    LayerType type = layer.source().type();
    if (!type.isOnObjects() && type.sole().interceptor() instanceof AddedOverride override) {
      return MethodSteps.calling(
          typeOf(slot), Callee.of(type.code(), override.code(), Operand.Input.SELF));
    }
    return MethodSteps.calling(typeOf(slot), callee(layer.source(), layer.method()));
  }

  /** Puts advice around a step that wraps. */
  static Object wrapping(List<StackStep.Wrap> outermostFirst, StackType type, Object inner) {
    Object stack = inner;
    for (int i = outermostFirst.size() - 1; i >= 0; i--) {
      StackStep.Wrap wrap = outermostFirst.get(i);
      Object advised =
          AdviceSteps.wrapping(
              type, call(wrap), CountingSteps.beneath(wrap.source().type(), type, stack));
      stack =
          wrap.advice().isAlsoOnDispatcher()
              ? DispatchedAdvice.unlessRun(wrap, type, advised, stack)
              : advised;
    }
    return stack;
  }

  /** Returns a stack of before and after advice, for a hook that runs the body in place. */
  static Object inPlace(List<StackStep.Wrap> outermostFirst, StackType type) {
    Object stack = StackTypes.none(type);
    for (int i = outermostFirst.size() - 1; i >= 0; i--) {
      stack = AdviceSteps.inPlace(type, call(outermostFirst.get(i)), stack);
    }
    return stack;
  }

  /** Checks that the loaded class of a layer has one of the methods that its class file has. */
  static void rehearse(LayerType layer, MethodInfo method) {
    Class<?> declarer = requireNonNull(MemberHandles.supertype(layer.code(), method.owner()));
    MemberHandles.resolve(
        Jvm.in(declarer),
        declarer,
        method.is(ACC_STATIC) ? INVOKESTATIC : INVOKEVIRTUAL,
        method.name(),
        method.descriptor());
    if (layer.plan().mixin() != null) {
      callee(new StackStep.Source(layer), method);
    }
  }

  private static AdviceCall call(StackStep.Wrap step) {
    MethodInfo method = step.advice().method();
    return new AdviceCall(
        step.advice(),
        method == null ? interceptor(step.source()) : callee(step.source(), method),
        step.source().type().code());
  }

  /** Returns how a step calls a method of a mixin, or advice in a marked class or a marker. */
  private static Callee callee(StackStep.Source source, MethodInfo method) {
    LayerType type = source.type();
    Class<?> declarer = requireNonNull(MemberHandles.supertype(type.code(), method.owner()));
    if (type.plan().mixin() == null) {
      return Callee.of(declarer, method, Operand.Input.SELF);
    }
    if (declarer.isInterface() && !declarer.isSealed() && !method.isAdvice()) {
      MethodHandle body = InterfaceViews.defaultMethod(type.stacks().type(), declarer, method);
      return CountingSteps.counted(type, Callee.of(type.code(), body, Operand.Input.SELF));
    }
    return CountingSteps.counted(type, MixinCalls.callee(source, method));
  }

  private static Callee interceptor(StackStep.Source source) {
    LayerType type = source.type();
    Operand receiver =
        type.isOnObjects()
            ? new Operand.Computed(
                MethodHandles.dropArguments(
                    ObjectLayers.instanceAt(source.depth()), 1, Object.class))
            : new Operand.Constant(type.sole().interceptor());
    return new Callee(
        type.code(),
        type.code(),
        INVOKEINTERFACE,
        "intercept",
        "(L" + ApiNames.INVOCATION + ";)Ljava/lang/Object;",
        List.of(receiver),
        List.of());
  }
}
