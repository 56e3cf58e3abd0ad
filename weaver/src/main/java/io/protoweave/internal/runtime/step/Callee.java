package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * The instruction with which a step calls a method. The step's own values are passed between the
 * leading operands, which include any receiver, and the trailing ones.
 *
 * @param home the class whose nest the step joins, so that it may make the call
 * @param owner the class that the instruction names
 */
public record Callee(
    Class<?> home,
    Class<?> owner,
    boolean isStatic,
    String name,
    String descriptor,
    List<Operand> leading,
    List<Operand> trailing) {

  /** Returns a call of a method of {@code owner}, on a receiver unless the method is static. */
  public static Callee of(Class<?> owner, MethodInfo method, Operand receiver) {
    boolean isStatic = method.is(ACC_STATIC);
    return new Callee(
        owner,
        owner,
        isStatic,
        method.name(),
        method.descriptor(),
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
        false,
        "invokeExact",
        handle.type().toMethodDescriptorString(),
        leading,
        List.of());
  }

  /** Returns the same call of an overload, which takes further operands at the end. */
  public Callee overload(String otherDescriptor, Operand... last) {
    return new Callee(home, owner, isStatic, name, otherDescriptor, leading, List.of(last));
  }

  /** Returns the types of all that the instruction takes, starting with any receiver. */
  List<Type> inputs() {
    List<Type> inputs = new ArrayList<>(List.of(Type.getArgumentTypes(descriptor)));
    if (!isStatic) {
      inputs.add(0, Type.getType(owner));
    }
    return inputs;
  }

  /** Returns the types in which it takes the step's own values. */
  List<Type> parameters() {
    List<Type> inputs = inputs();
    return inputs.subList(leading.size(), inputs.size() - trailing.size());
  }

  Type result() {
    return Type.getReturnType(descriptor);
  }

  int opcode() {
    if (isStatic) {
      return INVOKESTATIC;
    }
    return owner.isInterface() ? INVOKEINTERFACE : INVOKEVIRTUAL;
  }
}
