package io.protoweave.internal.runtime.step;

import io.protoweave.internal.protocol.StackType;
import java.lang.invoke.MethodHandle;
import java.util.List;
import org.objectweb.asm.Type;

/** Generates the steps that end a chain of advice, by calling one method with all arguments. */
public final class MethodSteps {
  private MethodSteps() {}

  /** Returns a step that calls a mixin's method, or a body that needs no precautions. */
  public static Object calling(StackType type, Callee callee) {
    return calling(type, callee, 0);
  }

  /** Returns a step that passes its arguments to the callee, from {@code firstArgument} on. */
  public static Object calling(StackType type, Callee callee, int firstArgument) {
    StepClass step = StepClass.wrapping(callee.home(), "Method", type);
    StepCode out = step.override(StackType.CALL);
    out.forwardTo(callee, firstArgument);
    out.end();
    return step.define();
  }

  /** Returns a step that does nothing, for a stack without a result. */
  public static Object empty(StackType type) {
    StepClass step = StepClass.wrapping(Object.class, "Method", type);
    step.override(StackType.CALL).end();
    return step.define();
  }

  /** Returns a step that calls a handle {@code (layers, self, args)} with erased references. */
  public static Object calling(MethodHandle stack) {
    List<Type> inputs = List.of(Type.getArgumentTypes(stack.type().toMethodDescriptorString()));
    return calling(
        StackType.of(Type.getType(stack.type().returnType()), inputs.subList(2, inputs.size())),
        Callee.of(Object.class, stack, Operand.Input.LAYERS, Operand.Input.SELF));
  }
}
