package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/** Writes a {@code Consumer} that makes a field accessible with the rights of its own module. */
public final class OpenerClass {
  private OpenerClass() {}

  public static byte[] bytes() {
    String accessible = "java/lang/reflect/AccessibleObject";
    GeneratedClass opener =
        new GeneratedClass(
            "Opener" + SyntheticNames.GENERATED, Types.OBJECT_NAME, "java/util/function/Consumer");
    opener.constructor(List.of());
    GeneratorAdapter code = opener.method(ACC_PUBLIC, "accept", "(Ljava/lang/Object;)V");
    code.loadArg(0);
    code.checkCast(Type.getObjectType(accessible));
    code.push(true);
    code.visitMethodInsn(INVOKEVIRTUAL, accessible, "setAccessible", "(Z)V", false);
    code.returnValue();
    return opener.bytes();
  }
}
