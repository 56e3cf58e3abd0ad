package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.ClassNode;

/** A builder for a synthetic class that the agent generates from scratch. */
final class GeneratedClass {
  /** The JVM heeds this annotation only in classes of the JDK's own loaders. */
  static final String FORCE_INLINE = "Ljdk/internal/vm/annotation/ForceInline;";

  final ClassNode node = new ClassNode();

  GeneratedClass(String name, String superName, String... interfaces) {
    node.visit(
        V17, ACC_PUBLIC | ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC, name, null, superName, interfaces);
  }

  Type type() {
    return Type.getObjectType(node.name);
  }

  GeneratorAdapter method(int access, String name, String descriptor) {
    return new GeneratorAdapter(
        node.visitMethod(access, name, descriptor, null, null), access, name, descriptor);
  }

  /** Adds a constructor that keeps its arguments in the fields {@code f0}, {@code f1} and so on. */
  void constructor(List<Type> fields) {
    GeneratorAdapter code = method(ACC_PUBLIC, "<init>", Types.descriptor(Type.VOID_TYPE, fields));
    code.loadThis();
    code.visitMethodInsn(INVOKESPECIAL, node.superName, "<init>", "()V", false);
    for (int i = 0; i < fields.size(); i++) {
      node.visitField(ACC_PRIVATE | ACC_FINAL, "f" + i, fields.get(i).getDescriptor(), null, null);
      code.loadThis();
      code.loadArg(i);
      code.putField(type(), "f" + i, fields.get(i));
    }
    code.returnValue();
  }

  void loadField(GeneratorAdapter code, int index, Type fieldType) {
    code.loadThis();
    code.getField(type(), "f" + index, fieldType);
  }

  void callConstructor(GeneratorAdapter code, List<Type> fields) {
    code.visitMethodInsn(
        INVOKESPECIAL, node.name, "<init>", Types.descriptor(Type.VOID_TYPE, fields), false);
  }

  /**
   * Starts a static initialiser that leaves an instance as the first element of the class data. The
   * caller pushes the constructor's arguments, and then calls {@link #endInitialiser}.
   */
  GeneratorAdapter startInitialiser() {
    GeneratorAdapter code = method(ACC_STATIC, "<clinit>", "()V");
    ClassDataCode.push(code);
    code.push(0);
    code.newInstance(type());
    code.dup();
    return code;
  }

  /** Ends that initialiser, and returns the finished class. */
  byte[] endInitialiser(GeneratorAdapter code, List<Type> fields) {
    callConstructor(code, fields);
    code.arrayStore(Types.OBJECT);
    code.returnValue();
    return bytes();
  }

  byte[] bytes() {
    return ClassOutput.write(node);
  }
}
