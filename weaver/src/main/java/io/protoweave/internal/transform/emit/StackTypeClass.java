package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.support.Types;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/** Generates the class that a {@link StackType} describes. */
public final class StackTypeClass {
  /** The descriptor of its constructor, which takes the value of {@link StackType#WRAPS}. */
  public static final String CONSTRUCTOR = "(Z)V";

  private StackTypeClass() {}

  public static byte[] bytes(StackType type) {
    GeneratedClass stack = new GeneratedClass(type.name(), Types.OBJECT_NAME);
    stack.node.access &= ~ACC_FINAL;
    stack.node.visitField(ACC_PUBLIC | ACC_FINAL, StackType.WRAPS, "Z", null, null);
    stack.node.visitField(
        ACC_PUBLIC | ACC_STATIC | ACC_FINAL,
        StackType.NONE,
        Types.OBJECT.getDescriptor(),
        null,
        null);

    GeneratorAdapter code = stack.method(ACC_PROTECTED, "<init>", CONSTRUCTOR);
    code.loadThis();
    code.visitMethodInsn(INVOKESPECIAL, Types.OBJECT_NAME, "<init>", "()V", false);
    code.loadThis();
    code.loadArg(0);
    code.putField(stack.type(), StackType.WRAPS, Type.BOOLEAN_TYPE);
    code.returnValue();

    code = stack.method(ACC_STATIC, "<clinit>", "()V");
    code.newInstance(stack.type());
    code.dup();
    code.push(false);
    code.visitMethodInsn(INVOKESPECIAL, type.name(), "<init>", CONSTRUCTOR, false);
    code.putStatic(stack.type(), StackType.NONE, Types.OBJECT);
    code.returnValue();

    stack.method(ACC_PUBLIC, StackType.BEFORE, type.beforeDescriptor()).returnValue();

    code = stack.method(ACC_PUBLIC, StackType.AFTER, type.afterDescriptor());
    if (!Types.isVoid(type.result())) {
      code.loadArg(0);
    }
    code.returnValue();

    stack
        .method(ACC_PUBLIC, StackType.CALL, type.callDescriptor())
        .throwException(Type.getType(AbstractMethodError.class), StackType.CALL);
    return stack.bytes();
  }
}
