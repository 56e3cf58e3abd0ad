package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.V1_7;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Turns a finished class into bytes. */
public final class ClassOutput {
  private static final String LOOKUP = "Ljava/lang/invoke/MethodHandles$Lookup;";
  static final String HANDLE_DESCRIPTOR =
      "(" + LOOKUP + "Ljava/lang/String;Ljava/lang/String;)Ljava/lang/invoke/MethodHandle;";

  private ClassOutput() {}

  /** Writes a class that the agent has made from scratch. */
  public static byte[] write(ClassNode node) {
    return write(node, new ClassWriter(ClassWriter.COMPUTE_MAXS));
  }

  /**
   * Writes a class that was read from {@code original}. The constant pool keeps its order, because
   * a retransformation takes quadratic time to merge two pools whose entries have moved.
   */
  public static byte[] write(ClassNode node, ClassReader original) {
    return write(node, new ClassWriter(original, ClassWriter.COMPUTE_MAXS));
  }

  private static byte[] write(ClassNode node, ClassWriter writer) {
    fitVersion(node);
    node.accept(writer);
    return writer.toByteArray();
  }

  /**
   * Writes {@code original} with the methods of {@code node} in place of its own, and copies the
   * rest.
   */
  public static byte[] writeMethods(ClassNode node, ClassReader original) {
    fitVersion(node);
    ClassWriter writer = new ClassWriter(original, ClassWriter.COMPUTE_MAXS);
    ClassVisitor replacer =
        new ClassVisitor(ASM9, writer) {
          @Override
          public @Nullable MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] exceptions) {
            MethodNode replacement = Bytecode.find(node, name, descriptor);
            if (replacement == null) {
              return super.visitMethod(access, name, descriptor, signature, exceptions);
            }
            replacement.accept(writer);
            return null;
          }
        };
    original.accept(replacer, 0);
    return writer.toByteArray();
  }

  private static void fitVersion(ClassNode node) {
    if ((node.version & 0xffff) < V1_7) {
      for (MethodNode method : node.methods) {
        avoidInvokeDynamic(method);
      }
    }
  }

  public static WeaveException tooLarge(String owner, String method) {
    return Problems.error(
        "The method " + method + " would outgrow the JVM's limit of 64 KB of code.",
        Types.spell(owner),
        "Split it into smaller methods, or put the layer on a method that calls it.");
  }

  /**
   * Replaces each {@code invokedynamic} with code that fetches the call site's handle from the
   * bridge on every call. Class files older than Java 7 cannot hold the instruction, and raising
   * their version would require computing stack map frames.
   */
  private static void avoidInvokeDynamic(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof InvokeDynamicInsnNode site) {
        List<Type> parameters = List.of(Type.getArgumentTypes(site.desc));
        // The handle must be beneath the arguments on the operand stack.
        InsnList code = Bytecode.spill(parameters, method.maxLocals);
        code.add(
            new MethodInsnNode(
                INVOKESTATIC, "java/lang/invoke/MethodHandles", "lookup", "()" + LOOKUP));
        code.add(new LdcInsnNode(site.desc));
        code.add(new LdcInsnNode(site.bsmArgs[0]));
        code.add(
            new MethodInsnNode(INVOKESTATIC, SyntheticNames.BRIDGE, "handle", HANDLE_DESCRIPTOR));
        code.add(Bytecode.load(parameters, method.maxLocals));
        code.add(
            new MethodInsnNode(
                INVOKEVIRTUAL, "java/lang/invoke/MethodHandle", "invokeExact", site.desc));
        method.instructions.insert(site, code);
        method.instructions.remove(site);
      }
    }
  }
}
