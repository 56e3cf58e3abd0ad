package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Refuses an ambiguous call in mixins compiled by the Eclipse compiler. javac evaluates and
 * discards the qualifier of a static call, but Eclipse omits it, so {@code _super.price(n)} and
 * {@code Shop.price(n)} give the same bytecode. One starts beneath the layer and the other at the
 * top, and guessing could be silently wrong.
 */
final class EclipseRules {
  private EclipseRules() {}

  /** Refuses calls, in a mixin's code, of a static method that the mixin has a layer on. */
  static void checkStaticCalls(MixinInfo mixin, MethodSlot layered, Problems problems) {
    for (String name : mixin.code()) {
      byte[] bytes = mixin.pool().bytes(name);
      ClassReader reader = bytes == null ? null : new ClassReader(bytes);
      if (reader != null && isFromEclipse(reader)) {
        ClassNode node = ClassParser.tree(reader);
        for (MethodNode method : node.methods) {
          // Static code has no _super. A lambda that mentions the field is an instance method.
          if ((method.access & ACC_STATIC) == 0) {
            check(mixin, ClassParser.describe(node, method), method, layered, problems);
          }
        }
      }
    }
  }

  /**
   * A class file does not name its compiler. The Eclipse compiler starts the constant pool with the
   * class and its superclass, at 1 and 3; javac starts it with the constants of the code, and ASM
   * puts each name before its class.
   */
  private static boolean isFromEclipse(ClassReader reader) {
    return reader.readUnsignedShort(reader.header + 2) == 1
        && reader.readUnsignedShort(reader.header + 4) == 3;
  }

  private static void check(
      MixinInfo mixin, MethodInfo in, MethodNode code, MethodSlot layered, Problems problems) {
    int line = 0;
    for (AbstractInsnNode instruction : code.instructions) {
      if (instruction instanceof LineNumberNode number) {
        line = number.line;
      } else if (instruction instanceof MethodInsnNode call && calls(mixin, call, layered)) {
        problems.add(
            "The Eclipse compiler gives _super."
                + call.name
                + "(..) and "
                + Types.simpleName(call.owner)
                + "."
                + call.name
                + "(..) the same bytecode, since "
                + layered.qualified()
                + " is static.",
            in.place(line),
            "To call beneath the layer, write _super(..) in the overriding method, or proceed() in @Around advice."
                + " To start at the top, call it from a static helper. With javac, both spellings work.");
      }
    }
  }

  private static boolean calls(MixinInfo mixin, MethodInsnNode call, MethodSlot layered) {
    return call.getOpcode() == INVOKESTATIC
        && call.name.equals(layered.name())
        && layered.forms().contains(Types.form(List.of(Type.getArgumentTypes(call.desc))))
        && call.owner.equals(mixin.target().getInternalName())
        && new TypeHierarchy(mixin.pool()).isSubtype(call.owner, layered.top().owner());
  }
}
