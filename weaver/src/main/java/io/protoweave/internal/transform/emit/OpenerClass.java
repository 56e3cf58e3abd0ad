package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Writes a class that acts with the rights of its own module. As a {@code Consumer} it makes a
 * field accessible, and as a {@code Supplier} it returns the JVM's arguments.
 */
public final class OpenerClass {
  private OpenerClass() {}

  public static byte[] bytes() {
    String accessible = "java/lang/reflect/AccessibleObject";
    GeneratedClass opener =
        new GeneratedClass(
            "Opener" + SyntheticNames.GENERATED,
            Types.OBJECT_NAME,
            "java/util/function/Consumer",
            "java/util/function/Supplier");
    opener.constructor(List.of());
    GeneratorAdapter code = opener.method(ACC_PUBLIC, "accept", "(Ljava/lang/Object;)V");
    code.loadArg(0);
    code.checkCast(Type.getObjectType(accessible));
    code.push(true);
    code.visitMethodInsn(INVOKEVIRTUAL, accessible, "setAccessible", "(Z)V", false);
    code.returnValue();
    code = opener.method(ACC_PUBLIC, "get", "()Ljava/lang/Object;");
    code.visitMethodInsn(
        INVOKESTATIC,
        "jdk/internal/misc/VM",
        "getRuntimeArguments",
        "()[Ljava/lang/String;",
        false);
    code.returnValue();
    return opener.bytes();
  }
}
