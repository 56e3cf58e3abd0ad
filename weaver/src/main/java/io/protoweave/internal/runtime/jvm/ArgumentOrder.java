package io.protoweave.internal.runtime.jvm;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;

/** Reorders the arguments of method handles. */
public final class ArgumentOrder {
  private ArgumentOrder() {}

  /** Calls {@code target} with the arguments of {@code type} at the given positions. */
  public static MethodHandle pick(MethodHandle target, MethodType type, int... positions) {
    MethodType picked = methodType(target.type().returnType());
    for (int position : positions) {
      picked = picked.appendParameterTypes(type.parameterType(position));
    }
    return MethodHandles.permuteArguments(
        target.asType(picked), type.changeReturnType(picked.returnType()), positions);
  }

  /** Returns {@code head}, followed by {@code count} positions from {@code first} on. */
  public static int[] positions(int first, int count, int... head) {
    int[] all = Arrays.copyOf(head, head.length + count);
    for (int i = 0; i < count; i++) {
      all[head.length + i] = first + i;
    }
    return all;
  }
}
