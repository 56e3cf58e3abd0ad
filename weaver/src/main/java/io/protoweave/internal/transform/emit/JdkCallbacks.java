package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.LRETURN;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.transform.read.ConstantPool;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;

/**
 * Changes the only three JDK classes that the agent must change for its own work. Each change
 * inserts a call of the bridge class.
 */
public final class JdkCallbacks extends ClassVisitor {
  /**
   * The JVM calls {@code ClassLoader.addClass} for each new class, after the transformers have run
   * and before the class can be used. The callback there tells the agent of classes that its
   * transformer missed.
   */
  private static final String CLASS_LOADER = "java/lang/ClassLoader";

  /**
   * If a class has a {@code serialVersionUID} field that serialisation ignores, the agent cannot
   * add a valid one under the same name. Nor can it add a private one to an interface. The callback
   * in {@code ObjectStreamClass} supplies the version that such a type had before weaving.
   */
  private static final String STREAM_CLASS = "java/io/ObjectStreamClass";

  /**
   * The transformers of every Java agent return through this class. The callback there lets ours
   * add an {@link OuterAgentBypass} after an agent that runs later.
   */
  private static final String INSTRUMENTATION = "sun/instrument/InstrumentationImpl";

  /**
   * The local variables of its method {@code transform} with the loader, the name and the loaded
   * class.
   */
  private static final int[] SUBJECT = {2, 3, 4};

  private final String owner;

  private JdkCallbacks(String owner, ClassWriter writer) {
    super(ASM9, writer);
    this.owner = owner;
  }

  /** Returns a boot class with its callbacks added, or the same array if it needs none. */
  public static byte[] apply(String name, byte[] bytes) {
    if (!name.equals(CLASS_LOADER) && !name.equals(STREAM_CLASS) && !name.equals(INSTRUMENTATION)) {
      return bytes;
    }
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    if (ConstantPool.classNames(reader).contains(SyntheticNames.BRIDGE)) {
      // Another agent has redefined the class from bytes that had the callbacks.
      return bytes;
    }
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new JdkCallbacks(name, writer), 0);
    byte[] rewritten = writer.toByteArray();
    // Restore the class file version, which openAnyVersion may have lowered for ASM.
    System.arraycopy(bytes, 4, rewritten, 4, 4);
    return rewritten;
  }

  @Override
  public MethodVisitor visitMethod(
      int access,
      String name,
      String descriptor,
      @Nullable String signature,
      String @Nullable [] exceptions) {
    MethodVisitor code = super.visitMethod(access, name, descriptor, signature, exceptions);
    boolean needsCallback =
        switch (owner) {
          case CLASS_LOADER -> name.equals("addClass");
          case INSTRUMENTATION -> name.equals("transform");
          default -> name.equals("initNonProxy") || name.equals("computeDefaultSUID");
        };
    return needsCallback ? new HookedMethod(name, code) : code;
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
      } else if (opcode == ARETURN && name.equals("transform")) {
        for (int local : SUBJECT) {
          visitVarInsn(ALOAD, local);
        }
        visitMethodInsn(
            INVOKESTATIC,
            SyntheticNames.BRIDGE,
            BridgeClass.TRANSFORMED,
            BridgeClass.TRANSFORMED_DESCRIPTOR,
            false);
      }
      super.visitInsn(opcode);
    }

    /**
     * Replaces the version on top of the operand stack with the version as compiled. The given
     * local variable identifies the class.
     */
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
