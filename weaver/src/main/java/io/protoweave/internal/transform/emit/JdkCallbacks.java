package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.LRETURN;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.transform.read.ConstantPool;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;

/** The only two changes that the agent makes to the JDK for itself. Each calls the bridge class. */
public final class JdkCallbacks extends ClassVisitor {
  /**
   * The JVM calls {@code addClass} for each class of a loader after the transformers, and before
   * anyone can use the class. There the agent learns of a class that its transformer has missed.
   */
  private static final String CLASS_LOADER = "java/lang/ClassLoader";

  /**
   * A class that has an ignored field named {@code serialVersionUID} cannot be given one that
   * counts. Once such a class is woven, serialisation asks the agent for its version.
   */
  private static final String STREAM_CLASS = "java/io/ObjectStreamClass";

  private final String owner;

  private JdkCallbacks(String owner, ClassWriter writer) {
    super(ASM9, writer);
    this.owner = owner;
  }

  /** Returns a class of the boot loader with its hooks, or the same array if it takes none. */
  public static byte[] apply(String name, byte[] bytes) {
    if (!name.equals(CLASS_LOADER) && !name.equals(STREAM_CLASS)) {
      return bytes;
    }
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    if (ConstantPool.classNames(reader).contains(SyntheticNames.BRIDGE)) {
      // Another agent has redefined the class from bytes that had the hooks.
      return bytes;
    }
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new JdkCallbacks(name, writer), 0);
    byte[] hooked = writer.toByteArray();
    // The reader may have been shown an older version than the class file has.
    System.arraycopy(bytes, 4, hooked, 4, 4);
    return hooked;
  }

  @Override
  public MethodVisitor visitMethod(
      int access,
      String name,
      String descriptor,
      @Nullable String signature,
      String @Nullable [] exceptions) {
    MethodVisitor code = super.visitMethod(access, name, descriptor, signature, exceptions);
    boolean isHooked =
        owner.equals(CLASS_LOADER)
            ? name.equals("addClass")
            : name.equals("initNonProxy") || name.equals("computeDefaultSUID");
    return isHooked ? new HookedMethod(name, code) : code;
  }

  private static final class HookedMethod extends MethodVisitor {
    private final String name;

    HookedMethod(String name, MethodVisitor code) {
      super(ASM9, code);
      this.name = name;
    }

    @Override
    public void visitCode() {
      super.visitCode();
      if (name.equals("addClass")) {
        visitVarInsn(ALOAD, 1);
        visitMethodInsn(
            INVOKESTATIC,
            SyntheticNames.BRIDGE,
            BridgeClass.DEFINED,
            BridgeClass.DEFINED_DESCRIPTOR,
            false);
      } else if (name.equals("initNonProxy")) {
        // Release 0.1.0 wrote the version of the woven class into streams, and those must still
        // open.
        visitVarInsn(ALOAD, 1);
        visitVarInsn(ALOAD, 1);
        visitMethodInsn(INVOKEVIRTUAL, STREAM_CLASS, "getSerialVersionUID", "()J", false);
        asCompiled(2);
        visitMethodInsn(INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
        visitFieldInsn(PUTFIELD, STREAM_CLASS, "suid", "Ljava/lang/Long;");
      }
    }

    @Override
    public void visitInsn(int opcode) {
      if (opcode == LRETURN) {
        asCompiled(0);
      }
      super.visitInsn(opcode);
    }

    /** Replaces the version on the stack, which is that of the class in a local variable. */
    private void asCompiled(int classLocal) {
      visitVarInsn(ALOAD, classLocal);
      visitMethodInsn(
          INVOKESTATIC,
          SyntheticNames.BRIDGE,
          BridgeClass.SERIAL_VERSION,
          BridgeClass.SERIAL_VERSION_DESCRIPTOR,
          false);
    }

    @Override
    public void visitMaxs(int stack, int locals) {
      super.visitMaxs(stack + 4, locals);
    }
  }
}
