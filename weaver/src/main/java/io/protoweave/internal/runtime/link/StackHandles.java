package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;

/** Adapters to and from the type of a stack's handle, {@code (layers, self, args)}. */
final class StackHandles {
  /** The number of arguments that a stack takes before the method's own. */
  static final int PREFIX = 2;

  /**
   * The type {@code (layers, self, Object[])Object}: a stack that takes its arguments in an array.
   */
  static final MethodType SPREAD =
      methodType(Object.class, Object.class, Object.class, Object[].class);

  private StackHandles() {}

  /** Returns the type of a method's stack. */
  static MethodType stackType(MethodSlot slot) {
    List<Type> parameters = new ArrayList<>(List.of(Types.OBJECT, Types.OBJECT));
    for (Type parameter : slot.parameters()) {
      parameters.add(Types.erased(parameter));
    }
    return MemberHandles.typeOf(
        Types.descriptor(Types.erased(slot.type().getReturnType()), parameters), null);
  }

  /** Adapts a real method's handle to {@code (layers, self, args)}. */
  static MethodHandle asStack(MethodHandle method, boolean isStatic) {
    return ignoreFirst(isStatic ? ignoreFirst(method) : method);
  }

  /**
   * Binds the first argument to null: {@code layers} for a stack without object layers, or {@code
   * self} for a static method.
   */
  static MethodHandle bindNull(MethodHandle target) {
    return MethodHandles.insertArguments(target, 0, (Object) null);
  }

  static MethodHandle ignoreFirst(MethodHandle target) {
    return MethodHandles.dropArguments(target, 0, Object.class);
  }

  /** Adapts a stack to the type {@link #SPREAD}. */
  static MethodHandle spread(MethodHandle stack) {
    return stack.asSpreader(Object[].class, stack.type().parameterCount() - PREFIX).asType(SPREAD);
  }
}
