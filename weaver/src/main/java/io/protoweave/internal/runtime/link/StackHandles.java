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

/** Method handle shapes that the linkers share. */
final class StackHandles {
  /** The number of arguments that a stack takes before the method's own. */
  static final int PREFIX = 2;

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

  /** Makes {@code (layers, self, args)} of a real method's handle. */
  static MethodHandle asStack(MethodHandle method, boolean isStatic) {
    return ignoreFirst(isStatic ? ignoreFirst(method) : method);
  }

  /** Passes null first: for the layers of a stack that starts in none, or for a static self. */
  static MethodHandle bindNull(MethodHandle target) {
    return MethodHandles.insertArguments(target, 0, (Object) null);
  }

  static MethodHandle ignoreFirst(MethodHandle target) {
    return MethodHandles.dropArguments(target, 0, Object.class);
  }

  /** Makes {@link #SPREAD} of a stack. */
  static MethodHandle spread(MethodHandle stack) {
    return stack.asSpreader(Object[].class, stack.type().parameterCount() - PREFIX).asType(SPREAD);
  }
}
