package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Conversions;
import io.protoweave.internal.transform.emit.FrameEditor;
import java.lang.invoke.MethodHandle;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/** Writes one method of a step, whose parameters end with {@code layers, self, args}. */
final class StepCode {
  private static final Type HANDLE = Type.getType(MethodHandle.class);
  private static final Type FUNCTION = Type.getType(Function.class);
  private static final Type BI_FUNCTION = Type.getType(BiFunction.class);

  final GeneratorAdapter code;
  private final StepClass owner;
  private final StackType type;

  /** The position of {@code layers} among the method's parameters. */
  private final int first;

  StepCode(StepClass owner, StackType type, GeneratorAdapter code, int first) {
    this.owner = owner;
    this.type = type;
    this.code = code;
    this.first = first;
  }

  /** Pushes {@code layers}, {@code self} and the arguments. */
  void pushInputs() {
    code.loadArgs(first, type.inputs().size());
  }

  /** Pushes one argument of the call, and returns its type. */
  Type pushArgument(int index) {
    code.loadArg(first + 2 + index);
    return type.parameters().get(index);
  }

  /** Pushes the next step, as the receiver of a call. */
  void pushStep(Object step) {
    owner.push(code, step, type.type());
  }

  /** Calls a method of the stack type, once its receiver and inputs have been pushed. */
  void invoke(String name, String descriptor) {
    code.visitMethodInsn(INVOKEVIRTUAL, type.name(), name, descriptor, false);
  }

  /** Pushes the operands that a callee takes first. */
  void begin(Callee callee) {
    List<Type> inputs = callee.inputs();
    for (int i = 0; i < callee.leading().size(); i++) {
      push(callee.leading().get(i), inputs.get(i));
    }
  }

  /** Pushes the operands that a callee takes last, and calls it. */
  void finish(Callee callee) {
    for (Operand operand : callee.trailing()) {
      push(operand, Types.OBJECT);
    }
    String named = Types.nameOf(callee.owner());
    if (callee.isField()) {
      code.visitFieldInsn(callee.opcode(), named, callee.name(), callee.descriptor());
    } else {
      code.visitMethodInsn(
          callee.opcode(), named, callee.name(), callee.descriptor(), callee.owner().isInterface());
    }
  }

  /** Calls a callee with the arguments of the call, and converts its result for the stack. */
  void forwardTo(Callee callee) {
    forwardTo(callee, 0);
  }

  /** As {@link #forwardTo(Callee)}, but the callee's parameters start at a later argument. */
  void forwardTo(Callee callee, int firstArgument) {
    begin(callee);
    List<Type> taken = callee.parameters();
    for (int i = 0; i < taken.size(); i++) {
      Conversions.convert(code, pushArgument(firstArgument + i), taken.get(i));
    }
    finish(callee);
    Conversions.convert(code, callee.result(), type.result());
  }

  /** Pushes an operand, which is a reference, as a value of the given type. */
  void push(Operand operand, Type as) {
    if (operand instanceof Operand.Constant constant) {
      Object value = constant.value();
      if (value == null) {
        code.visitInsn(ACONST_NULL);
      } else {
        owner.push(code, value, as);
      }
      return;
    }
    if (operand instanceof Operand.Computed computed) {
      owner.push(code, computed.handle(), HANDLE);
      code.loadArgs(first, 2);
      code.visitMethodInsn(
          INVOKEVIRTUAL,
          HANDLE.getInternalName(),
          "invokeExact",
          Types.descriptor(Types.OBJECT, List.of(Types.OBJECT, Types.OBJECT)),
          false);
    } else if (operand instanceof Operand.Applied applied) {
      owner.push(code, applied.function(), BI_FUNCTION);
      push(applied.first(), Types.OBJECT);
      push(applied.second(), Types.OBJECT);
      code.visitMethodInsn(
          INVOKEINTERFACE,
          BI_FUNCTION.getInternalName(),
          "apply",
          Types.descriptor(Types.OBJECT, List.of(Types.OBJECT, Types.OBJECT)),
          true);
    } else if (operand instanceof Operand.Argument argument) {
      pushArgument(argument.index());
    } else {
      code.loadArg(operand == Operand.Input.LAYERS ? first : first + 1);
    }
    code.checkCast(as);
  }

  /** Replaces the reference on top of the operand stack with what a function returns for it. */
  void apply(Function<@Nullable Object, ?> function) {
    owner.push(code, function, FUNCTION);
    code.swap();
    code.visitMethodInsn(
        INVOKEINTERFACE,
        FUNCTION.getInternalName(),
        "apply",
        Types.descriptor(Types.OBJECT, List.of(Types.OBJECT)),
        true);
  }

  /**
   * Starts a handler for the code since {@code start}, in a method that takes the stack's inputs.
   */
  void startHandler(Label start, Type caught, List<Object> moreLocals) {
    Label handler = code.mark();
    code.visitTryCatchBlock(start, handler, handler, caught.getInternalName());
    frame(moreLocals, caught.getInternalName());
  }

  /** Writes a stack map frame with the stack's inputs and further local variables. */
  void frame(List<Object> moreLocals, Object... operands) {
    List<Object> locals = FrameEditor.entries(type.inputs());
    locals.add(0, owner.type().getInternalName());
    locals.addAll(moreLocals);
    code.getDelegate()
        .visitFrame(F_NEW, locals.size(), locals.toArray(), operands.length, operands);
  }

  /** Ends the method by returning the value on top of the operand stack, if it has a result. */
  void end() {
    code.returnValue();
    code.endMethod();
  }
}
