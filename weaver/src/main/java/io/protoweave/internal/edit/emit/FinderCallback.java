package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.emit.ClassOutput;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Lets every class loader find the classes that patches add. A loader asks {@code findLoadedClass}
 * before it looks anywhere else, so that method gets a callback, once the JVM has its first patch
 * of edited classes.
 */
public final class FinderCallback {
  /** A class with one static field, the {@code BiConsumer} of a loader and a name. */
  public static final String HOLDER = "java/lang/ProtoweaveFinder";

  public static final String FIELD = "finder";

  private static final String FUNCTION = "java/util/function/BiConsumer";

  private FinderCallback() {}

  public static byte[] holder() {
    ClassWriter writer = new ClassWriter(0);
    writer.visit(V17, ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC, HOLDER, null, Types.OBJECT_NAME, null);
    writer.visitField(ACC_STATIC | ACC_VOLATILE, FIELD, "L" + FUNCTION + ";", null, null);
    return writer.toByteArray();
  }

  /** Adds the callback to {@code java.lang.ClassLoader}. */
  public static byte[] addTo(byte[] classLoader) {
    ClassReader reader = ConstantPool.openAnyVersion(classLoader);
    ClassNode node =
        ClassParser.tree(reader, Set.of("findLoadedClass(Ljava/lang/String;)Ljava/lang/Class;"), 0);
    MethodNode method = node.methods.get(0);
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof MethodInsnNode call && call.name.equals("findLoadedClass0")) {
        // The stack has the loader and the name. The callback defines the class, and the JVM then
        // finds it as loaded.
        method.instructions.insertBefore(
            call,
            Bytecode.of(
                new FieldInsnNode(GETSTATIC, HOLDER, FIELD, "L" + FUNCTION + ";"),
                new VarInsnNode(ALOAD, 0),
                new VarInsnNode(ALOAD, 1),
                new MethodInsnNode(
                    INVOKEINTERFACE,
                    FUNCTION,
                    "accept",
                    "(Ljava/lang/Object;Ljava/lang/Object;)V",
                    true)));
      }
    }
    byte[] written = ClassOutput.writeMethods(node, reader);
    // Restore the class file version, which openAnyVersion may have lowered for ASM.
    System.arraycopy(classLoader, 4, written, 4, 4);
    return written;
  }
}
