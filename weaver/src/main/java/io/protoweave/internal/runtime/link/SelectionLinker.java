package io.protoweave.internal.runtime.link;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.OverloadSelection;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Function;

/** Links a call to the overloads that the rules have selected for it. */
final class SelectionLinker {
  private static final MethodHandle CALL = MemberHandles.own(OverloadChooser.class, "call");

  private SelectionLinker() {}

  /**
   * Returns a handle with the parameters of {@code type} and the return type of the selected
   * overload. If the overload is chosen by value at each call, the return type is {@code Object}.
   *
   * @param isArray whether the single argument is an array that holds all the arguments; used only
   *     for a choice by value
   * @param stackOf returns the stack of an overload
   */
  static MethodHandle link(
      OverloadSelection selection,
      MethodType type,
      boolean isArray,
      Function<MethodSlot, MethodHandle> stackOf,
      Class<?> context) {
    MethodSlot first = selection.slots().get(0);
    int count = type.parameterCount() - StackHandles.PREFIX;
    MethodHandle call;
    if (selection.mode() == OverloadSelection.Mode.BY_VALUE) {
      OverloadChooser choices =
          new OverloadChooser(
              selection.slots(), slot -> StackHandles.spread(stackOf.apply(slot)), context);
      call = MethodHandles.insertArguments(CALL, 0, choices, first.name());
      call = isArray ? call : call.asCollector(Object[].class, count);
    } else if (selection.mode() == OverloadSelection.Mode.PACKED) {
      Class<?>[] parameters = MemberHandles.parameterClasses(first);
      int fixed = parameters.length - 1;
      call = stackOf.apply(first).asCollector(parameters[fixed], count - fixed);
    } else {
      call = stackOf.apply(first);
    }
    return call.asType(type.changeReturnType(call.type().returnType()));
  }
}
