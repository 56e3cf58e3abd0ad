package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.objectweb.asm.Type;

/**
 * The instruction with which a step calls a method or uses a field. The step's own values are
 * passed between the leading operands, which include any receiver, and the trailing ones.
 *
 * @param home the class whose nest the step joins, so that it may make the call
 * @param owner the class that the instruction names
 * @param opcode {@code INVOKESPECIAL} means that overrides must be skipped, which only a handle can
 *     do; see {@link CalleeHandles}
 */
public record Callee(
    Class<?> home,
    Class<?> owner,
    int opcode,
    String name,
    String descriptor,
    List<Operand> leading,
    List<Operand> trailing) {
  /** Returns a call of a method of {@code owner}, on a receiver unless the method is static. */
  public static Callee of(Class<?> owner, MethodInfo method, Operand receiver) {
    return of(owner, method, method.is(ACC_STATIC), receiver);
  }

  /** Returns a call of the method of {@code owner} that has the name and descriptor of another. */
  public static Callee of(Class<?> owner, MethodInfo method, boolean isStatic, Operand receiver) {
    int virtual = owner.isInterface() ? INVOKEINTERFACE : INVOKEVIRTUAL;
    return new Callee(
        owner,
        owner,
        isStatic ? INVOKESTATIC : virtual,
        method.name(),
        method.descriptor(),
        isStatic ? List.of() : List.of(receiver),
        List.of());
  }

  /** Returns a read or a write of a field of {@code owner}, on a receiver unless it is static. */
  public static Callee of(Class<?> owner, FieldInfo field, boolean write, Operand receiver) {
    boolean isStatic = field.is(ACC_STATIC);
    int opcode = isStatic ? (write ? PUTSTATIC : GETSTATIC) : (write ? PUTFIELD : GETFIELD);
    return new Callee(
        owner,
        owner,
        opcode,
        field.name(),
        field.descriptor(),
        isStatic ? List.of() : List.of(receiver),
        List.of());
  }

  /** Returns a call of a method handle, whose first parameters are the given operands. */
  public static Callee of(Class<?> home, MethodHandle handle, Operand... first) {
    List<Operand> leading = new ArrayList<>(List.of(first));
    leading.add(0, new Operand.Constant(handle));
    return new Callee(
        home,
        MethodHandle.class,
        INVOKEVIRTUAL,
        "invokeExact",
        handle.type().toMethodDescriptorString(),
        leading,
        List.of());
  }

  /** Returns a call of a function, whose result is the callee's. */
  public static Callee of(ValueFunction function, Operand first, Operand second) {
    return new Callee(
        Object.class,
        BiFunction.class,
        INVOKEINTERFACE,
        "apply",
        Types.descriptor(Types.OBJECT, List.of(Types.OBJECT, Types.OBJECT)),
        List.of(new Operand.Constant(function), first, second),
        List.of());
  }

  /** Returns a call of a stack that wraps and has no object's own layers. */
  public static Callee of(StackType type, Object stack, Operand self) {
    return new Callee(
        Object.class,
        StackTypes.none(type).getClass(),
        INVOKEVIRTUAL,
        StackType.CALL,
        type.callDescriptor(),
        List.of(new Operand.Constant(stack), Operand.NULL, self),
        List.of());
  }

  /** Returns the same call of an overload, which takes further operands at the end. */
  public Callee overload(String otherDescriptor, Operand... last) {
    return new Callee(home, owner, opcode, name, otherDescriptor, leading, List.of(last));
  }

  /** Returns a call of exactly this method, and of no override. */
  public Callee skippingOverrides() {
    return new Callee(home, owner, INVOKESPECIAL, name, descriptor, leading, trailing);
  }

  /**
   * Whether a step can hold the instruction. It must be able to cast to the types in the
   * descriptor, but the JVM lets a descriptor name a class that its own class cannot access.
   */
  public boolean fitsInAStep() {
    return opcode != INVOKESPECIAL
        && MemberHandles.canNameTypes(home, isField() ? "()" + descriptor : descriptor);
  }

  boolean isField() {
    return descriptor.charAt(0) != '(';
  }

  /** Returns the types of all that the instruction takes, starting with any receiver. */
  List<Type> inputs() {
    List<Type> inputs = new ArrayList<>();
    if (opcode != INVOKESTATIC && opcode != GETSTATIC && opcode != PUTSTATIC) {
      inputs.add(Type.getType(owner));
    }
    if (!isField()) {
      inputs.addAll(List.of(Type.getArgumentTypes(descriptor)));
    } else if (writesField()) {
      inputs.add(Type.getType(descriptor));
    }
    return inputs;
  }

  /** Returns the types in which it takes the step's own values. */
  public List<Type> parameters() {
    List<Type> inputs = inputs();
    return inputs.subList(leading.size(), inputs.size() - trailing.size());
  }

  public Type result() {
    if (!isField()) {
      return Type.getReturnType(descriptor);
    }
    return writesField() ? Type.VOID_TYPE : Type.getType(descriptor);
  }

  private boolean writesField() {
    return opcode == PUTFIELD || opcode == PUTSTATIC;
  }
}
