package com.acme.pitfalls;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.ICONST_1;
import static org.objectweb.asm.Opcodes.ICONST_5;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V17;
import static org.objectweb.asm.Opcodes.V1_1;
import static org.objectweb.asm.Opcodes.V1_2;
import static org.objectweb.asm.Opcodes.V1_3;
import static org.objectweb.asm.Opcodes.V1_4;
import static org.objectweb.asm.Opcodes.V1_5;
import static org.objectweb.asm.Opcodes.V1_6;
import static org.objectweb.asm.Opcodes.V1_8;

import com.acme.support.Definer;
import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Init;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Class files that javac does not write today. */
class ClassFilesIT {
  private static final String SUPPLIER = "java/util/function/IntSupplier";

  /** Returns an {@code IntSupplier} class with a private final field, and this code. */
  private static byte[] supplier(int version, boolean marked, Consumer<MethodVisitor> code) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    String[] interfaces =
        marked ? new String[] {SUPPLIER, "io/protoweave/Proto"} : new String[] {SUPPLIER};
    writer.visit(version, ACC_PUBLIC | ACC_SUPER, "Made", null, "java/lang/Object", interfaces);
    writer.visitField(ACC_PRIVATE | ACC_FINAL, "value", "I", null, null);
    MethodVisitor constructor = writer.visitMethod(ACC_PUBLIC, "<init>", "()V", null, null);
    constructor.visitVarInsn(ALOAD, 0);
    constructor.visitMethodInsn(INVOKESPECIAL, "java/lang/Object", "<init>", "()V", false);
    constructor.visitInsn(RETURN);
    constructor.visitMaxs(0, 0);
    MethodVisitor method = writer.visitMethod(ACC_PUBLIC, "getAsInt", "()I", null, null);
    code.accept(method);
    method.visitInsn(IRETURN);
    method.visitMaxs(0, 0);
    return writer.toByteArray();
  }

  private static IntSupplier load(byte[] bytes) throws ReflectiveOperationException {
    return (IntSupplier) new Definer().define(bytes).getConstructor().newInstance();
  }

  private static void readValue(MethodVisitor code) {
    code.visitVarInsn(ALOAD, 0);
    code.visitFieldInsn(GETFIELD, "Made", "value", "I");
  }

  private static void setValueToFive(MethodVisitor code) {
    code.visitVarInsn(ALOAD, 0);
    code.visitInsn(ICONST_5);
    code.visitFieldInsn(PUTFIELD, "Made", "value", "I");
  }

  private static void assertTakesLayers(IntSupplier object, int plain) {
    try (Patch shared =
            Prototypes.reopen(object.getClass(), "getAsInt", call -> (int) call.proceed() + 10);
        Patch own = Prototypes.mixin(object, "getAsInt", call -> (int) call.proceed() * 2)) {
      assertThat(object.getAsInt()).isEqualTo((plain + 10) * 2);
    }
    assertThat(object.getAsInt()).isEqualTo(plain);
  }

  @ParameterizedTest
  @ValueSource(ints = {V1_1, V1_2, V1_3, V1_4, V1_5, V1_6})
  void oldVersionsWithSubroutinesTakeLayers(int version) throws Exception {
    Consumer<MethodVisitor> code =
        method -> {
          Label subroutine = new Label();
          Label end = new Label();
          method.visitJumpInsn(Opcodes.JSR, subroutine);
          method.visitJumpInsn(Opcodes.GOTO, end);
          method.visitLabel(subroutine);
          method.visitVarInsn(ASTORE, 1);
          setValueToFive(method);
          method.visitVarInsn(Opcodes.RET, 1);
          method.visitLabel(end);
          readValue(method);
        };
    assertTakesLayers(load(supplier(version, false, code)), 5);
    assertTakesLayers(load(supplier(version, true, code)), 5);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFinalFieldThatIsWrittenOutsideAConstructorStillIs(boolean marked) throws Exception {
    Consumer<MethodVisitor> code = ClassFilesIT::setValueToFive;
    assertTakesLayers(load(supplier(V1_8, marked, code.andThen(ClassFilesIT::readValue))), 5);
  }

  private static Consumer<MethodVisitor> padded(int privateReads) {
    return method -> {
      for (int size = 0; size < 65_528; size += size < 5 * privateReads ? 5 : 1) {
        if (size < 5 * privateReads) {
          readValue(method);
        }
        method.visitInsn(size < 5 * privateReads ? POP : NOP);
      }
      method.visitInsn(ICONST_1);
    };
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMethodAFewBytesUnder64KilobytesTakesLayers(boolean marked) throws Exception {
    assertTakesLayers(load(supplier(V17, marked, padded(0))), 1);
  }

  @Test
  void soDoesOneThatReadsPrivateFields() throws Exception {
    assertTakesLayers(load(supplier(V17, false, padded(100))), 1);
  }

  @Test
  void oneThatCannotRunAsACopyEitherIsRefusedByNameAndStillRuns() throws Exception {
    Consumer<MethodVisitor> calling =
        method ->
            method.visitMethodInsn(INVOKESTATIC, "java/lang/Thread", "onSpinWait", "()V", false);
    IntSupplier object = load(supplier(V17, false, calling.andThen(padded(0))));
    assertRefused(
        () -> Prototypes.reopen(object.getClass(), "getAsInt", Invocation::proceed),
        "getAsInt",
        "64 KB",
        "Made");
    assertThat(object.getAsInt()).isEqualTo(1);
  }

  /** No JVM here can define such a class, so the sign is that the JVM's own error arrives alone. */
  @Test
  void anUnmarkedClassOfAVersionNewerThanAsmKnowsPassesUntouched(@TempDir Path folder)
      throws IOException {
    byte[] bytes = supplier(V17, false, ClassFilesIT::readValue);
    bytes[7] = 120;
    Files.write(folder.resolve("Made.class"), bytes);
    Java run = Java.run(Project.WITH_AGENT + "=verbose", "-cp", folder.toString(), "Made");
    assertThat(run.err())
        .contains("UnsupportedClassVersionError", "120")
        .doesNotContain("protoweave", "instrument");
  }

  /** Kotlin compiles {@code size()} of a collection to a bridge that calls {@code getSize()}. */
  @Test
  void aBridgeThatLeadsToAnotherMethodIsAnOverride() throws Exception {
    ClassNode node = new ClassNode();
    new ClassReader(supplier(V17, true, method -> method.visitInsn(ICONST_5))).accept(node, 0);
    MethodVisitor bridge = node.visitMethod(ACC_PUBLIC | ACC_BRIDGE, "hashCode", "()I", null, null);
    bridge.visitVarInsn(ALOAD, 0);
    bridge.visitMethodInsn(INVOKEVIRTUAL, "Made", "getAsInt", "()I", false);
    bridge.visitInsn(IRETURN);
    bridge.visitMaxs(1, 1);
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    Object object = load(writer.toByteArray());
    assertThat(object.hashCode()).isEqualTo(5);
    try (Patch patch =
        Prototypes.reopen(object.getClass(), "hashCode", call -> (int) call.proceed() + 1)) {
      assertThat(object.hashCode()).isEqualTo(6);
    }
  }

  /** Scala compiles an object's {@code hashCode()} to a static method of its class too. */
  @Test
  void aStaticMethodWithTheDescriptorOfAnInheritedOneStays() throws Exception {
    ClassNode node = new ClassNode();
    new ClassReader(
            supplier(
                V17,
                true,
                method -> method.visitMethodInsn(INVOKESTATIC, "Made", "hashCode", "()I", false)))
        .accept(node, 0);
    MethodVisitor namesake =
        node.visitMethod(ACC_PUBLIC | ACC_STATIC, "hashCode", "()I", null, null);
    namesake.visitInsn(ICONST_5);
    namesake.visitInsn(IRETURN);
    namesake.visitMaxs(1, 0);
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    assertTakesLayers(load(writer.toByteArray()), 5);
  }

  static class Initialising extends Mixin<Object> {
    @Init
    void start() {}
  }

  @Test
  void anInitMethodIsRefusedWhereAConstructorOverwritesThis() throws Exception {
    ClassNode node = new ClassNode();
    new ClassReader(supplier(V1_8, false, ClassFilesIT::readValue)).accept(node, 0);
    InsnList code = node.methods.get(0).instructions;
    code.insertBefore(code.getLast(), new InsnNode(Opcodes.ACONST_NULL));
    code.insertBefore(code.getLast(), new VarInsnNode(Opcodes.ASTORE, 0));
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    node.accept(writer);
    IntSupplier object = load(writer.toByteArray());
    assertRefused(
        () -> Prototypes.reopen(object.getClass(), Initialising.class), "overwrites its own this");
    assertTakesLayers(object, 0);
  }
}
