package io.protoweave.internal.runtime.step;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.StackTypeClass;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Builds the class of one step, and defines it. The objects that its code needs are passed as class
 * data and kept in static final fields, which the JIT treats as constants.
 */
final class StepClass {
  /** The index of the class data at which the class's initialiser leaves the step. */
  private static final int STEP = 0;

  private final Class<?> home;
  private final StackType stackType;
  private final Type type;
  private final ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
  private final List<@Nullable Object> data = new ArrayList<>();
  private final List<Type> dataTypes = new ArrayList<>();

  /** {@code role} ends the name of the class. */
  StepClass(Class<?> home, String role, StackType stackType, String... interfaces) {
    this.home = home;
    this.stackType = stackType;
    type = Type.getObjectType(nameFor(home, role));
    writer.visit(
        V17,
        ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC,
        type.getInternalName(),
        null,
        stackType.name(),
        interfaces);
    data.add(null);
    dataTypes.add(type);
  }

  static String nameFor(Class<?> home, String role) {
    // The name of a hidden class has a suffix after a slash, which no class file may have.
    String name = home.getName();
    int suffix = name.indexOf('/');
    return (suffix < 0 ? name : name.substring(0, suffix)).replace('.', '/')
        + SyntheticNames.GENERATED
        + role;
  }

  Type type() {
    return type;
  }

  void field(String name, Type fieldType) {
    writer.visitField(ACC_PRIVATE, name, fieldType.getDescriptor(), null, null);
  }

  GeneratorAdapter method(int access, String name, String descriptor) {
    return new GeneratorAdapter(plainMethod(access, name, descriptor), access, name, descriptor);
  }

  MethodVisitor plainMethod(int access, String name, String descriptor) {
    return writer.visitMethod(access, name, descriptor, null, null);
  }

  /** Starts one of the methods of the stack type. */
  StepCode override(String name) {
    boolean isAfter = name.equals(StackType.AFTER);
    String descriptor =
        name.equals(StackType.CALL) ? stackType.callDescriptor() : stackType.beforeDescriptor();
    GeneratorAdapter code =
        method(ACC_PUBLIC, name, isAfter ? stackType.afterDescriptor() : descriptor);
    return new StepCode(
        this, stackType, code, isAfter && !Types.isVoid(stackType.result()) ? 1 : 0);
  }

  /** Writes an instruction that pushes a constant. */
  void push(GeneratorAdapter code, Object constant, Type as) {
    int index = data.size() - 1;
    while (index > STEP && !(data.get(index) == constant && dataTypes.get(index).equals(as))) {
      index--;
    }
    if (index == STEP) {
      index = data.size();
      data.add(constant);
      dataTypes.add(as);
    }
    code.getStatic(type, "c" + index, as);
  }

  /** Writes code that pushes a new object of this class. */
  void construct(GeneratorAdapter code) {
    code.newInstance(type);
    code.dup();
    code.visitMethodInsn(INVOKESPECIAL, type.getInternalName(), "<init>", "()V", false);
  }

  /**
   * Defines the class, and returns its step.
   *
   * @param wraps whether the step runs the whole call, rather than code before and after the body
   */
  Object define(boolean wraps) {
    GeneratorAdapter code = method(ACC_PRIVATE, "<init>", "()V");
    code.loadThis();
    code.push(wraps);
    code.visitMethodInsn(
        INVOKESPECIAL, stackType.name(), "<init>", StackTypeClass.CONSTRUCTOR, false);
    code.returnValue();
    code.endMethod();
    addInitialiser();
    StackTypes.none(stackType);
    @Nullable Object[] classData = data.toArray();
    Jvm.defineHidden(home, writer.toByteArray(), classData);
    return requireNonNull(classData[STEP]);
  }

  private void addInitialiser() {
    String handles = "java/lang/invoke/MethodHandles";
    String lookup = "L" + handles + "$Lookup;";
    GeneratorAdapter code = method(ACC_STATIC, "<clinit>", "()V");
    code.visitMethodInsn(INVOKESTATIC, handles, "lookup", "()" + lookup, false);
    code.push("_");
    code.push(Types.OBJECTS);
    code.visitMethodInsn(
        INVOKESTATIC,
        handles,
        "classData",
        "(" + lookup + "Ljava/lang/String;Ljava/lang/Class;)Ljava/lang/Object;",
        false);
    code.checkCast(Types.OBJECTS);
    for (int i = STEP + 1; i < data.size(); i++) {
      Type as = dataTypes.get(i);
      writer.visitField(
          ACC_PRIVATE | ACC_STATIC | ACC_FINAL, "c" + i, as.getDescriptor(), null, null);
      code.dup();
      code.push(i);
      code.arrayLoad(Types.OBJECT);
      code.checkCast(as);
      code.putStatic(type, "c" + i, as);
    }
    code.push(STEP);
    construct(code);
    code.arrayStore(Types.OBJECT);
    code.returnValue();
    code.endMethod();
  }
}
