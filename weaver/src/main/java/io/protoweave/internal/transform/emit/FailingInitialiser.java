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
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ConstantPool;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/** Makes a class fail on first use. The JVM ignores what a transformer throws. */
public final class FailingInitialiser {
  /** A string constant holds 65,535 bytes, and a character takes up to three. */
  private static final int LONGEST_MESSAGE = 20_000;

  private FailingInitialiser() {}

  /** Works on class files newer than ASM knows, too, since they get their version back. */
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
      // Only an interface with an instance method is initialised with its classes (JVMS 5.5).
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
