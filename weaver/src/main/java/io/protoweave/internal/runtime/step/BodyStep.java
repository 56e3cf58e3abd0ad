package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.BIPUSH;
import static org.objectweb.asm.Opcodes.IF_ACMPNE;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.LALOAD;
import static org.objectweb.asm.Opcodes.LASTORE;
import static org.objectweb.asm.Opcodes.LLOAD;
import static org.objectweb.asm.Opcodes.LSTORE;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.stack.Reentry;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.BodyCopyRules;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.MethodNode;

/**
 * Generates the step that runs the body of a method with a hook, if its class has no copy of the
 * body. The step enters the real method, and tells the hook through a {@link Reentry} to let the
 * call pass. Where {@link BodyCopyRules} allow it, the step has a copy of the body and tries that
 * first.
 */
public final class BodyStep {
  private static final String COPY = "copy";
  private static final String REENTER = "reenter";
  private static final Type CELL = Type.getType(long[].class);

  /**
   * Makes the method that enters the real one too large for the JIT to inline ({@code
   * FreqInlineSize}). Compiled code is then cut here, where that costs a direct call. Left alone,
   * the JIT cuts nested layered calls inside a layer, which costs an {@code Invocation} and boxes.
   */
  private static final int PADDING = 325;

  private final StackType type;
  private final Callee real;
  private final @Nullable Callee virtual;
  private final StepClass step;

  /**
   * @param real calls exactly the method with the hook, and no override of it
   * @param virtual an ordinary call of that method, which takes less of the call stack, for
   *     receivers of its own class; null if it would be no gain
   */
  public BodyStep(StackType type, Callee real, @Nullable Callee virtual) {
    this.virtual = virtual;
    this.type = type;
    this.real = real;
    step = StepClass.wrapping(real.home(), Reentry.STEP_ROLE, type);
  }

  /** Returns a step that always enters the real method. */
  public Object reentering(Reentry reentry) {
    writeReentry(step.override(StackType.CALL), reentry);
    return step.define();
  }

  /**
   * Returns a step that runs a copy of the body.
   *
   * @param fallback for entering the real method if the copy throws; null if it cannot throw
   */
  public Object copying(MethodNode body, @Nullable Reentry fallback) {
    boolean isStatic = (body.access & ACC_STATIC) != 0;
    List<Type> inputs = new ArrayList<>(List.of(Type.getArgumentTypes(body.desc)));
    if (!isStatic) {
      inputs.add(0, Type.getType(real.home()));
    }
    String descriptor = Types.descriptor(Type.getReturnType(body.desc), inputs);
    MethodVisitor copy = step.plainMethod(ACC_PRIVATE | ACC_STATIC, COPY, descriptor);
    body.instructions.accept(copy);
    copy.visitMaxs(0, 0);

    StepCode out = step.override(StackType.CALL);
    Label start = out.code.mark();

    for (int i = 0; i < inputs.size(); i++) {
      // Position 1 has the receiver, and the arguments follow it.
      out.code.loadArg(isStatic ? i + 2 : i + 1);
      if (!Types.isPrimitive(inputs.get(i))) {
        out.code.checkCast(inputs.get(i));
      }
    }
    out.code.visitMethodInsn(INVOKESTATIC, step.type().getInternalName(), COPY, descriptor, false);
    if (fallback != null) {
      out.code.returnValue();
      out.startHandler(start, Type.getType(RuntimeException.class), List.of());
      out.code.pop();
      out.code.loadThis();
      out.pushInputs();
      out.code.visitMethodInsn(
          INVOKEVIRTUAL, step.type().getInternalName(), REENTER, type.callDescriptor(), false);
    }
    out.end();
    if (fallback != null) {
      writeReentry(
          new StepCode(step, type, step.method(ACC_PRIVATE, REENTER, type.callDescriptor()), 0),
          fallback);
    }
    return step.define();
  }

  /**
   * Writes this method:
   *
   * <pre>{@code
   * long ticket = reentry.getAsLong();
   * long[] cell = reentry.get();
   * long outer = cell[PENDING];
   * cell[PENDING] = ticket;
   * try { return real(self, args); } finally { cell[PENDING] = outer; }
   * }</pre>
   */
  private void writeReentry(StepCode out, Reentry reentry) {
    GeneratorAdapter code = out.code;
    int cell = Type.getArgumentsAndReturnSizes(type.callDescriptor()) >> 2;
    int outer = cell + 1;
    MethodVisitor plain = code.getDelegate();
    step.push(code, reentry, Type.getType(LongSupplier.class));
    code.visitMethodInsn(
        INVOKEINTERFACE, Type.getInternalName(LongSupplier.class), "getAsLong", "()J", true);
    step.push(code, reentry, Type.getType(Supplier.class));
    code.visitMethodInsn(
        INVOKEINTERFACE, Type.getInternalName(Supplier.class), "get", "()Ljava/lang/Object;", true);
    code.checkCast(CELL);
    code.dup();
    plain.visitVarInsn(ASTORE, cell);
    code.push(Reentry.PENDING);
    code.dup2();
    code.visitInsn(LALOAD);
    plain.visitVarInsn(LSTORE, outer);
    // The operand stack goes from (ticket, cell, index) to (cell, index, ticket).
    code.dup2X2();
    code.pop2();
    code.visitInsn(LASTORE);

    List<Object> locals = List.of(CELL.getInternalName(), Opcodes.LONG);
    Label start = code.mark();
    if (virtual != null) {
      Label ofSubclass = new Label();
      code.loadArg(1);
      code.visitMethodInsn(
          INVOKEVIRTUAL, Types.OBJECT_NAME, "getClass", "()Ljava/lang/Class;", false);
      code.push(Type.getType(virtual.owner()));
      code.visitJumpInsn(IF_ACMPNE, ofSubclass);
      out.forwardTo(virtual);
      restore(plain, cell, outer);
      code.returnValue();
      code.mark(ofSubclass);
      out.frame(locals);
    }
    out.forwardTo(real);
    restore(plain, cell, outer);
    code.returnValue();
    out.startHandler(start, Type.getType(Throwable.class), locals);
    restore(plain, cell, outer);
    for (int i = 0; i < PADDING; i++) {
      code.visitInsn(NOP);
    }
    code.throwException();
    code.endMethod();
  }

  private static void restore(MethodVisitor code, int cell, int outer) {
    code.visitVarInsn(ALOAD, cell);
    code.visitIntInsn(BIPUSH, Reentry.PENDING);
    code.visitVarInsn(LLOAD, outer);
    code.visitInsn(LASTORE);
  }
}
