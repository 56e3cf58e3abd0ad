package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V1_8;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ConstantPool;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Makes a class that could not be woven throw from its static initialiser. The JVM ignores an
 * exception from a transformer, so the class would otherwise run unwoven.
 */
public final class FailingInitialiser {
  /** A string constant holds 65,535 bytes, and a character takes up to three. */
  private static final int LONGEST_MESSAGE = 20_000;

  private FailingInitialiser() {}

  /**
   * Returns the class with an initialiser that throws the message. This also works on class file
   * versions newer than ASM supports, because the original version is restored afterwards.
   */
  public static byte[] apply(byte[] bytes, String message) {
    ClassNode node = ClassParser.tree(ConstantPool.openAnyVersion(bytes));
    Bytecode.replaceBody(
        node.name,
        Bytecode.initialiser(node),
        Bytecode.of(
            new TypeInsnNode(NEW, ApiNames.WEAVE_EXCEPTION),
            new InsnNode(DUP),
            new LdcInsnNode(message.substring(0, Math.min(message.length(), LONGEST_MESSAGE))),
            new MethodInsnNode(
                INVOKESPECIAL, ApiNames.WEAVE_EXCEPTION, "<init>", "(Ljava/lang/String;)V"),
            new InsnNode(ATHROW)));
    if ((node.access & ACC_INTERFACE) != 0 && (node.version & 0xffff) >= V1_8) {
      // Initialising a class initialises only those of its interfaces that declare a non-abstract
      // instance method (JVMS 5.5), so the interface gets an empty one.
      MethodNode trigger =
          new MethodNode(ACC_PRIVATE | ACC_SYNTHETIC, SyntheticNames.GENERATED, "()V", null, null);
      trigger.instructions.add(new InsnNode(RETURN));
      node.methods.add(trigger);
    }
    byte[] poisoned = ClassOutput.write(node);
    System.arraycopy(bytes, 4, poisoned, 4, 4);
    return poisoned;
  }
}
