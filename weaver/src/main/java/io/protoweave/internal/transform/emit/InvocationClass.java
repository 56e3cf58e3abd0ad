package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates the {@code Invocation} class for one around advice in one stack. The arguments are kept
 * in typed fields and the next step is a constant, so the JIT can inline {@code proceed} and
 * eliminate the allocation.
 */
public final class InvocationClass {
  private static final Type HANDLE = Type.getObjectType("java/lang/invoke/MethodHandle");
  private static final int SELF = 1;
  private static final int FIRST_ARGUMENT = 2;

  private InvocationClass() {}

  /**
   * Returns the class file. Its constructor takes the parameters of {@code stack}. It must be
   * defined with two handles as class data: the rest of the stack with type {@code stack}, and the
   * same with type {@code (layers, self, Object[])Object}.
   *
   * @param stack the erased type {@code (layers, self, args)}
   */
  public static byte[] bytes(String method, String spelled, Type stack) {
    GeneratedClass call =
        new GeneratedClass(
            ApiNames.INVOCATION + SyntheticNames.GENERATED, Types.OBJECT_NAME, ApiNames.INVOCATION);
    List<Type> fields = List.of(stack.getArgumentTypes());
    call.constructor(fields);
    constants(call, "next", "spread");
    text(call, "name", method);
    text(call, "toString", spelled);

    GeneratorAdapter self = call.method(ACC_PUBLIC, "self", "()Ljava/lang/Object;");
    call.loadField(self, SELF, Types.OBJECT);
    self.returnValue();

    GeneratorAdapter args = call.method(ACC_PUBLIC, "args", "()[Ljava/lang/Object;");
    args.push(fields.size() - FIRST_ARGUMENT);
    args.newArray(Types.OBJECT);
    for (int i = FIRST_ARGUMENT; i < fields.size(); i++) {
      args.dup();
      args.push(i - FIRST_ARGUMENT);
      call.loadField(args, i, fields.get(i));
      args.valueOf(fields.get(i));
      args.arrayStore(Types.OBJECT);
    }
    args.returnValue();

    GeneratorAdapter proceed = proceed(call, "()Ljava/lang/Object;", "next", fields);
    invoke(proceed, stack.getDescriptor());
    proceed.valueOf(stack.getReturnType());
    proceed.returnValue();

    GeneratorAdapter spread =
        proceed(call, ApiNames.SUPER_DESCRIPTOR, "spread", fields.subList(0, FIRST_ARGUMENT));
    spread.loadArg(0);
    invoke(
        spread, Types.descriptor(Types.OBJECT, List.of(Types.OBJECT, Types.OBJECT, Types.OBJECTS)));
    spread.returnValue();
    return call.bytes();
  }

  private static GeneratorAdapter proceed(
      GeneratedClass call, String descriptor, String handle, List<Type> fields) {
    GeneratorAdapter code = call.method(ACC_PUBLIC, "proceed", descriptor);
    code.getStatic(call.type(), handle, HANDLE);
    for (int i = 0; i < fields.size(); i++) {
      call.loadField(code, i, fields.get(i));
    }
    return code;
  }

  private static void invoke(GeneratorAdapter code, String descriptor) {
    code.visitMethodInsn(INVOKEVIRTUAL, HANDLE.getInternalName(), "invokeExact", descriptor, false);
  }

  private static void text(GeneratedClass call, String name, String value) {
    GeneratorAdapter code = call.method(ACC_PUBLIC, name, "()Ljava/lang/String;");
    code.push(value);
    code.returnValue();
  }

  private static void constants(GeneratedClass call, String... names) {
    String handles = "java/lang/invoke/MethodHandles";
    String lookup = "L" + handles + "$Lookup;";
    GeneratorAdapter code = call.method(ACC_STATIC, "<clinit>", "()V");
    for (int i = 0; i < names.length; i++) {
      call.node.visitField(
          ACC_PRIVATE | ACC_STATIC | ACC_FINAL, names[i], HANDLE.getDescriptor(), null, null);
      code.visitMethodInsn(INVOKESTATIC, handles, "lookup", "()" + lookup, false);
      code.push("_");
      code.push(HANDLE);
      code.push(i);
      code.visitMethodInsn(
          INVOKESTATIC,
          handles,
          "classDataAt",
          "(" + lookup + "Ljava/lang/String;Ljava/lang/Class;I)Ljava/lang/Object;",
          false);
      code.checkCast(HANDLE);
      code.putStatic(call.type(), names[i], HANDLE);
    }
    code.returnValue();
  }
}
