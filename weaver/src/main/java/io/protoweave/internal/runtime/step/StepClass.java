package io.protoweave.internal.runtime.step;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.ClassDataCode;
import io.protoweave.internal.transform.emit.StackTypeClass;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Builds the class of one step, and defines it. The objects that its code needs are kept in final
 * fields, which the JIT treats as constants.
 *
 * <p>A step that wraps has a class to itself, with static fields. They are constants even where the
 * step is compiled on its own. The steps of advice in place are small enough to be inlined into
 * every hook, so they have instance fields, and all whose code is the same share one class. Advice
 * on a thousand classes then needs one class, which the JIT compiles once.
 */
final class StepClass {
  /** The index of the class data at which the class's initialiser leaves the step. */
  private static final int STEP = 0;

  /** For each home, a step of each shared class, by the bytes of that class. */
  private static final ClassValue<Map<ByteBuffer, Function<Object, Object>>> SHARED =
      new PerClass<>() {
        @Override
        protected Map<ByteBuffer, Function<Object, Object>> make(Class<?> home) {
          return new ConcurrentHashMap<>();
        }
      };

  private static final String FUNCTION = "java/util/function/Function";

  private final Class<?> home;
  private final boolean wraps;
  private final StackType stackType;
  private final Type type;
  private final ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
  private final List<@Nullable Object> data = new ArrayList<>();
  private final List<Type> dataTypes = new ArrayList<>();

  /** Starts a step that runs the whole call. {@code role} ends the name of its class. */
  static StepClass wrapping(Class<?> home, String role, StackType type, String... interfaces) {
    return new StepClass(home, role, type, true, interfaces);
  }

  /**
   * Starts a step that runs before and after the body. As a function, it makes others of its class.
   */
  static StepClass inPlace(Class<?> home, String role, StackType type) {
    return new StepClass(home, role, type, false, FUNCTION);
  }

  private StepClass(
      Class<?> home, String role, StackType stackType, boolean wraps, String... interfaces) {
    this.home = home;
    this.wraps = wraps;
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

  private static String nameFor(Class<?> home, String role) {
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
    if (wraps) {
      code.getStatic(type, "c" + index, as);
    } else {
      code.loadThis();
      code.getField(type, "c" + index, as);
    }
  }

  /** Writes code that pushes a new object of this class, which must be one that wraps. */
  void construct(GeneratorAdapter code) {
    code.newInstance(type);
    code.dup();
    code.visitMethodInsn(INVOKESPECIAL, type.getInternalName(), "<init>", "()V", false);
  }

  /** Defines the class unless it can be shared, and returns the step. */
  @SuppressWarnings("unchecked")
  Object define() {
    addConstructor();
    addInitialiser();
    byte[] bytes = writer.toByteArray();
    @Nullable Object[] constants = data.toArray();
    Function<Object, Object> sibling = wraps ? null : SHARED.get(home).get(ByteBuffer.wrap(bytes));
    if (sibling != null) {
      return sibling.apply(constants);
    }
    StackTypes.none(stackType);
    // A shared class must not keep the constants of its first step alive.
    @Nullable Object[] classData = wraps ? constants : new Object[constants.length];
    Jvm.defineHidden(home, bytes, classData);
    Object step = requireNonNull(classData[STEP]);
    if (wraps) {
      return step;
    }
    SHARED.get(home).put(ByteBuffer.wrap(bytes), (Function<Object, Object>) step);
    return ((Function<Object, Object>) step).apply(constants);
  }

  private void addConstructor() {
    GeneratorAdapter code = method(ACC_PRIVATE, "<init>", constructor());
    code.loadThis();
    code.push(wraps);
    code.visitMethodInsn(
        INVOKESPECIAL, stackType.name(), "<init>", StackTypeClass.CONSTRUCTOR, false);
    for (int i = STEP + 1; !wraps && i < data.size(); i++) {
      code.loadThis();
      code.loadArg(0);
      store(code, i);
    }
    code.returnValue();
    code.endMethod();
    if (!wraps) {
      code = method(ACC_PUBLIC, "apply", "(Ljava/lang/Object;)Ljava/lang/Object;");
      code.newInstance(type);
      code.dup();
      code.loadArg(0);
      code.checkCast(Types.OBJECTS);
      code.visitMethodInsn(INVOKESPECIAL, type.getInternalName(), "<init>", constructor(), false);
      code.returnValue();
      code.endMethod();
    }
  }

  private String constructor() {
    return wraps ? "()V" : "([Ljava/lang/Object;)V";
  }

  /** Declares the field of a constant, and sets it from the array on top of the operand stack. */
  private void store(GeneratorAdapter code, int index) {
    Type as = dataTypes.get(index);
    writer.visitField(
        ACC_PRIVATE | ACC_FINAL | (wraps ? ACC_STATIC : 0),
        "c" + index,
        as.getDescriptor(),
        null,
        null);
    code.push(index);
    code.arrayLoad(Types.OBJECT);
    code.checkCast(as);
    code.visitFieldInsn(
        wraps ? PUTSTATIC : PUTFIELD, type.getInternalName(), "c" + index, as.getDescriptor());
  }

  private void addInitialiser() {
    GeneratorAdapter code = method(ACC_STATIC, "<clinit>", "()V");
    ClassDataCode.push(code);
    code.visitVarInsn(ASTORE, 0);
    for (int i = STEP + 1; wraps && i < data.size(); i++) {
      code.visitVarInsn(ALOAD, 0);
      store(code, i);
    }
    code.visitVarInsn(ALOAD, 0);
    code.push(STEP);
    code.newInstance(type);
    code.dup();
    if (!wraps) {
      code.visitVarInsn(ALOAD, 0);
    }
    code.visitMethodInsn(INVOKESPECIAL, type.getInternalName(), "<init>", constructor(), false);
    code.arrayStore(Types.OBJECT);
    code.returnValue();
    code.endMethod();
  }
}
