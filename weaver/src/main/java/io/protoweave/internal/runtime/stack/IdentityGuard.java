package io.protoweave.internal.runtime.stack;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.F_SAME;
import static org.objectweb.asm.Opcodes.IF_ACMPNE;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Types;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;

/**
 * Makes handles that return a constant for one particular argument. {@code guardWithTest} could do
 * that, but it counts its branches in a method that C1 does not inline. C1 then cannot fold the
 * test, nor see which constant is returned.
 *
 * <p>The test is in a generated class, because the JVM inlines a method on request only if the boot
 * loader has defined it.
 */
final class IdentityGuard {
  private static final String NAME = "java/lang/Identity" + SyntheticNames.GENERATED;
  private static final String DESCRIPTOR =
      "(Ljava/lang/Object;Ljava/lang/Object;Ljava/lang/invoke/MethodHandle;Ljava/lang/Object;)Ljava/lang/Object;";

  private static final MethodHandle CHOOSE =
      MemberHandles.resolve(
          Jvm.trusted(),
          Jvm.defineHidden(Object.class, bytes(), NAME),
          INVOKESTATIC,
          "choose",
          DESCRIPTOR);

  private IdentityGuard() {}

  /** Has this class initialised, which must not happen while the lock of all sites is held. */
  static void load() {}

  /** Returns {@code argument -> argument == key ? value : otherwise(argument)}. */
  static MethodHandle of(Object key, Object value, MethodHandle otherwise) {
    return MethodHandles.insertArguments(CHOOSE, 0, key, value, otherwise);
  }

  private static byte[] bytes() {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(V17, ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC, NAME, null, Types.OBJECT_NAME, null);
    MethodVisitor code = writer.visitMethod(ACC_STATIC, "choose", DESCRIPTOR, null, null);
    code.visitAnnotation("Ljdk/internal/vm/annotation/ForceInline;", true).visitEnd();
    Label other = new Label();
    code.visitVarInsn(ALOAD, 3);
    code.visitVarInsn(ALOAD, 0);
    code.visitJumpInsn(IF_ACMPNE, other);
    code.visitVarInsn(ALOAD, 1);
    code.visitInsn(ARETURN);
    code.visitLabel(other);
    code.visitFrame(F_SAME, 0, null, 0, null);
    code.visitVarInsn(ALOAD, 2);
    code.visitVarInsn(ALOAD, 3);
    code.visitMethodInsn(
        INVOKEVIRTUAL,
        "java/lang/invoke/MethodHandle",
        "invokeExact",
        "(Ljava/lang/Object;)Ljava/lang/Object;",
        false);
    code.visitInsn(ARETURN);
    code.visitMaxs(0, 0);
    return writer.toByteArray();
  }
}
