package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.support.Types;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * The code with which a generated hidden class reads its class data, which is an {@code Object[]}.
 * The agent and the class pass objects to each other in that array, since neither can name the
 * other.
 */
public final class ClassDataCode {
  private static final String HANDLES = "java/lang/invoke/MethodHandles";
  private static final String LOOKUP = "L" + HANDLES + "$Lookup;";

  private ClassDataCode() {}

  /** Writes code that pushes the array. */
  public static void push(GeneratorAdapter code) {
    code.visitMethodInsn(INVOKESTATIC, HANDLES, "lookup", "()" + LOOKUP, false);
    code.push("_");
    code.push(Types.OBJECTS);
    code.visitMethodInsn(
        INVOKESTATIC,
        HANDLES,
        "classData",
        "(" + LOOKUP + "Ljava/lang/String;Ljava/lang/Class;)Ljava/lang/Object;",
        false);
    code.checkCast(Types.OBJECTS);
  }
}
