package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates the classes through which the agent uses the JDK's internal {@code Unsafe}. They are to
 * be defined as hidden classes in {@code java.lang}, with an array of one element as class data.
 * Each leaves an instance of itself in that array.
 */
public final class UnsafeClasses {
  private static final Type UNSAFE = Type.getObjectType("jdk/internal/misc/Unsafe");
  private static final Type CLASS = Type.getType(Class.class);
  private static final String OBJECT = Types.OBJECT.getDescriptor();
  private static final String ONE_OBJECT = "(" + OBJECT + ")" + OBJECT;
  private static final String FUNCTION = "java/util/function/Function";

  private final GeneratedClass generated;

  private UnsafeClasses(String role, String superName, String... interfaces) {
    generated =
        new GeneratedClass("java/lang/" + role + SyntheticNames.GENERATED, superName, interfaces);
    generated.node.access &= ~ACC_PUBLIC;
  }

  /**
   * Writes an {@code AtomicReferenceFieldUpdater} for one field of a reference type, which need not
   * be volatile. Of the abstract methods, it has {@code get}, {@code set} and {@code
   * compareAndSet}. As a {@code Function}, it reads the field with no memory ordering. As a {@code
   * BiFunction} of a class and a field's name, it makes the updater for that field.
   */
  public static byte[] fieldUpdater() {
    return new UnsafeClasses(
            "Field",
            "java/util/concurrent/atomic/AtomicReferenceFieldUpdater",
            FUNCTION,
            "java/util/function/BiFunction")
        .writeFieldUpdater();
  }

  /** Writes a {@code Function} that allocates an object of a class, and runs no constructor. */
  public static byte[] allocator() {
    return new UnsafeClasses("Allocator", Types.OBJECT_NAME, FUNCTION).writeAllocator();
  }

  private byte[] writeFieldUpdater() {
    List<Type> fields = List.of(CLASS, Type.LONG_TYPE);
    generated.constructor(fields);
    access("apply", ONE_OBJECT, "getReference");
    access("get", ONE_OBJECT, "getReferenceVolatile");
    access("set", "(" + OBJECT + OBJECT + ")V", "putReferenceVolatile");
    access("compareAndSet", "(" + OBJECT + OBJECT + OBJECT + ")Z", "compareAndSetReference");

    GeneratorAdapter code =
        generated.method(ACC_PUBLIC, "apply", "(" + OBJECT + OBJECT + ")" + OBJECT);
    code.newInstance(generated.type());
    code.dup();
    code.loadArg(0);
    code.checkCast(CLASS);
    code.dup();
    pushUnsafe(code);
    code.swap();
    code.loadArg(1);
    code.checkCast(Type.getType(String.class));
    callUnsafe(code, "objectFieldOffset", "(Ljava/lang/Class;Ljava/lang/String;)J");
    generated.callConstructor(code, fields);
    code.returnValue();

    code = generated.startInitialiser();
    code.push(Types.OBJECT);
    code.push(0L);
    return generated.endInitialiser(code, fields);
  }

  /** Adds a method that passes its arguments to {@code Unsafe}, with the offset after the first. */
  private void access(String name, String descriptor, String unsafeName) {
    GeneratorAdapter code = generated.method(ACC_PUBLIC, name, descriptor);
    code.visitAnnotation(GeneratedClass.FORCE_INLINE, true).visitEnd();
    pushUnsafe(code);
    // Unsafe checks nothing: a null or an object of another class would corrupt memory.
    generated.loadField(code, 0, CLASS);
    code.loadArg(0);
    code.visitMethodInsn(INVOKESTATIC, "java/util/Objects", "requireNonNull", ONE_OBJECT, false);
    code.visitMethodInsn(INVOKEVIRTUAL, CLASS.getInternalName(), "cast", ONE_OBJECT, false);
    generated.loadField(code, 1, Type.LONG_TYPE);
    for (int i = 1; i < code.getArgumentTypes().length; i++) {
      code.loadArg(i);
    }
    callUnsafe(code, unsafeName, "(" + OBJECT + "J" + descriptor.substring(1 + OBJECT.length()));
    code.returnValue();
  }

  private byte[] writeAllocator() {
    generated.constructor(List.of());
    GeneratorAdapter code = generated.method(ACC_PUBLIC, "apply", ONE_OBJECT);
    pushUnsafe(code);
    code.loadArg(0);
    code.checkCast(CLASS);
    callUnsafe(code, "allocateInstance", "(Ljava/lang/Class;)" + OBJECT);
    code.returnValue();

    return generated.endInitialiser(generated.startInitialiser(), List.of());
  }

  private static void pushUnsafe(GeneratorAdapter code) {
    code.visitMethodInsn(
        INVOKESTATIC, UNSAFE.getInternalName(), "getUnsafe", "()" + UNSAFE.getDescriptor(), false);
  }

  private static void callUnsafe(GeneratorAdapter code, String name, String descriptor) {
    code.visitMethodInsn(INVOKEVIRTUAL, UNSAFE.getInternalName(), name, descriptor, false);
  }
}
