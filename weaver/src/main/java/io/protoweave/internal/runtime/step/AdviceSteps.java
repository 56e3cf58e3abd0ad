package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/** Generates the steps that run advice. Each holds the step beneath it. */
public final class AdviceSteps {
  private static final String ROLE = "Advice";
  private static final Type THROWABLE = Type.getType(Throwable.class);
  private static final Type CLASS = Type.getType(Class.class);

  private AdviceSteps() {}

  /**
   * Returns a step for before or after advice whose body runs in place, between the hook's calls of
   * {@code before} and {@code after}. The same must hold for {@code next}.
   */
  public static Object inPlace(StackType type, AdviceCall call, Object next) {
    StepClass step = StepClass.inPlace(call.callee().home(), ROLE, type);
    boolean isLast = next == StackTypes.none(type);
    boolean exits = call.advice().runsAtExit();
    if (!exits || !isLast) {
      StepCode before = step.override(StackType.BEFORE);
      if (!exits) {
        call.write(before);
      }
      if (!isLast) {
        before.pushStep(next);
        before.pushInputs();
        before.invoke(StackType.BEFORE, type.beforeDescriptor());
      }
      before.end();
    }
    if (exits || !isLast) {
      StepCode after = step.override(StackType.AFTER);
      if (!isLast) {
        after.pushStep(next);
        after.code.loadArgs();
        after.invoke(StackType.AFTER, type.afterDescriptor());
      } else if (!Types.isVoid(type.result())) {
        after.code.loadArg(0);
      }
      if (exits) {
        writeAfter(after, type, call);
      }
      after.end();
    }
    return step.define();
  }

  /** Returns a step that runs the whole call: the advice, and {@code next}, which wraps too. */
  public static Object wrapping(StackType type, AdviceCall call, Object next) {
    return switch (call.advice().kind()) {
      case BEFORE, AFTER -> beforeOrAfter(type, call, next);
      case AROUND -> new AroundStep(type, call, next).define();
      case AFTER_THROWING -> afterThrowing(type, call, next);
    };
  }

  private static Object beforeOrAfter(StackType type, AdviceCall call, Object next) {
    StepClass step = StepClass.wrapping(call.callee().home(), ROLE, type);
    StepCode out = step.override(StackType.CALL);
    boolean exits = call.advice().runsAtExit();
    if (!exits) {
      call.write(out);
    }
    out.pushStep(next);
    out.pushInputs();
    out.invoke(StackType.CALL, type.callDescriptor());
    if (exits) {
      writeAfter(out, type, call);
    }
    out.end();
    return step.define();
  }

  /**
   * Returns a step with this method:
   *
   * <pre>{@code
   * try { return next.call(layers, self, args); }
   * catch (Throwable e) { if (caught.isInstance(e)) advice(e, args); throw e; }
   * }</pre>
   *
   * <p>The handler does not name the exception's class, to which the step may have no access.
   */
  private static Object afterThrowing(StackType type, AdviceCall call, Object next) {
    StepClass step = StepClass.wrapping(call.callee().home(), ROLE, type);
    StepCode out = step.override(StackType.CALL);
    GeneratorAdapter code = out.code;
    Label start = code.mark();
    out.pushStep(next);
    out.pushInputs();
    out.invoke(StackType.CALL, type.callDescriptor());
    code.returnValue();
    // The exception stays at the bottom of the operand stack until it is thrown again.
    out.startHandler(start, THROWABLE, List.of());
    Type caught = call.advice().caught();
    if (caught == null) {
      call.write(out);
    } else {
      int thrown = Type.getArgumentsAndReturnSizes(type.callDescriptor()) >> 2;
      Label rethrow = new Label();
      code.dup();
      code.getDelegate().visitVarInsn(ASTORE, thrown);
      step.push(code, MemberHandles.load(caught, call.context().getClassLoader()), CLASS);
      code.getDelegate().visitVarInsn(ALOAD, thrown);
      code.visitMethodInsn(
          INVOKEVIRTUAL, CLASS.getInternalName(), "isInstance", "(Ljava/lang/Object;)Z", false);
      code.visitJumpInsn(IFEQ, rethrow);
      call.begin(out);
      code.getDelegate().visitVarInsn(ALOAD, thrown);
      call.convertInput(out, Types.OBJECT, call.callee().parameters().get(0));
      call.finish(out);
      code.mark(rethrow);
      out.frame(List.of(), THROWABLE.getInternalName());
    }
    code.throwException();
    code.endMethod();
    return step.define();
  }

  /** Writes code that finds the result on the operand stack, and leaves the new result there. */
  private static void writeAfter(StepCode out, StackType type, AdviceCall call) {
    if (Types.isVoid(type.result())) {
      call.write(out);
      return;
    }
    int result = out.code.newLocal(type.result());
    out.code.storeLocal(result);
    call.begin(out);
    if (call.advice().takesResult()) {
      out.code.loadLocal(result);
      call.convertInput(out, type.result(), call.callee().parameters().get(0));
    }
    call.finish(out);
    if (Types.isVoid(call.callee().result())) {
      out.code.loadLocal(result);
    } else {
      call.convertResult(out);
    }
  }
}
