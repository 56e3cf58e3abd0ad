package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;

import io.protoweave.internal.support.Types;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/** Writes Java's conversions of a value, once the rules have accepted its type. */
public final class Conversions {
  private Conversions() {}

  /**
   * Widens, boxes, unboxes, casts or drops the value on top of the operand stack. A reference that
   * is to be unboxed must be known to be of the wrapper's class.
   */
  public static void convert(GeneratorAdapter code, Type from, Type to) {
    if (Types.isVoid(to)) {
      drop(code, from);
    } else if (!Types.isPrimitive(to)) {
      code.valueOf(from);
      // Even an upcast is written out, because the verifier would load both classes to check it.
      if (!Types.boxed(from).equals(to)) {
        code.checkCast(to);
      }
    } else if (Types.isPrimitive(from)) {
      code.cast(from, to);
    } else {
      Type wrapper = Types.boxed(to);
      code.checkCast(wrapper);
      code.visitMethodInsn(
          INVOKEVIRTUAL,
          wrapper.getInternalName(),
          to.getClassName() + "Value",
          "()" + to.getDescriptor(),
          false);
    }
  }

  private static void drop(GeneratorAdapter code, Type type) {
    if (!Types.isVoid(type)) {
      code.visitInsn(type.getSize() == 2 ? POP2 : POP);
    }
  }
}
