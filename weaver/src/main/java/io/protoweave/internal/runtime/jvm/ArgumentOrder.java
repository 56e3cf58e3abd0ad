package io.protoweave.internal.runtime.jvm;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;

/** Reorders the arguments of method handles. */
public final class ArgumentOrder {
  private ArgumentOrder() {}

  /**
   * Returns a handle with the parameters of {@code type} that passes the arguments at {@code
   * positions} to {@code target}. A position may be repeated or left out. For example, positions 2
   * and 0 turn a target {@code (c, a)} into a handle {@code (a, b, c)}.
   */
  public static MethodHandle pick(MethodHandle target, MethodType type, int... positions) {
    MethodType picked = methodType(target.type().returnType());
    for (int position : positions) {
      picked = picked.appendParameterTypes(type.parameterType(position));
    }
    return MethodHandles.permuteArguments(
        target.asType(picked), type.changeReturnType(picked.returnType()), positions);
  }

  /**
   * Returns {@code head}, followed by {@code count} consecutive positions from {@code first}. For
   * example, {@code positions(3, 2, 1, 0)} is {@code [1, 0, 3, 4]}.
   */
  public static int[] positions(int first, int count, int... head) {
    int[] all = Arrays.copyOf(head, head.length + count);
    for (int i = 0; i < count; i++) {
      all[head.length + i] = first + i;
    }
    return all;
  }
}
