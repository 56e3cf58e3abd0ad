package io.protoweave.internal.link;

import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Selection;
import io.protoweave.internal.plan.Slot;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Function;

/** Links a call to the overloads that the rules have selected for it. */
final class Selected {
  private static final MethodHandle CALL = Members.own(Jvm.in(Choices.class), "call");

  private Selected() {}

  /**
   * Returns a handle with the parameters of {@code type}, and the result of what it calls.
   *
   * @param isArray whether the one argument holds all of them
   * @param stackOf gives the stack of an overload
   */
  static MethodHandle link(
      Selection selection,
      MethodType type,
      boolean isArray,
      Function<Slot, MethodHandle> stackOf,
      Class<?> context) {
    Slot first = selection.slots().get(0);
    int count = type.parameterCount() - Handles.PREFIX;
    MethodHandle call;
    if (selection.mode() == Selection.Mode.BY_VALUE) {
      Choices choices =
          new Choices(selection.slots(), slot -> Handles.spread(stackOf.apply(slot)), context);
      call = MethodHandles.insertArguments(CALL, 0, choices, first.name());
      call = isArray ? call : call.asCollector(Object[].class, count);
    } else if (selection.mode() == Selection.Mode.PACKED) {
      Class<?>[] parameters = Choices.parameterClasses(first);
      int fixed = parameters.length - 1;
      call = stackOf.apply(first).asCollector(parameters[fixed], count - fixed);
    } else {
      call = stackOf.apply(first);
    }
    return call.asType(type.changeReturnType(call.type().returnType()));
  }
}
