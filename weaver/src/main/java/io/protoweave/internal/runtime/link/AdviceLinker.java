package io.protoweave.internal.runtime.link;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.jvm.VarargsValues;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.transform.emit.InvocationClass;
import io.protoweave.internal.transform.plan.Advice;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Wraps a stack's handle in one piece of advice. The result has the same type, {@code (layers,
 * self, args)R}, so wrappers nest.
 */
final class AdviceLinker {
  private static final MethodHandle CHECK_ARGUMENTS =
      MemberHandles.own(AdviceLinker.class, "checkArguments");

  private AdviceLinker() {}

  /**
   * Returns a handle of the same type as {@code next}, which is {@code (layers, self,
   * arguments..)result}.
   */
  static MethodHandle wrap(StackStep.Wrap step, MethodHandle next) {
    Advice advice = step.advice();
    MethodHandle code = refusingNull(code(step.source(), advice.method()), step, next.type());
    MethodType type = next.type();
    // foldArguments puts the result or the Invocation first, as (value, layers, self, arguments..),
    // but the advice takes (layers, self, value, leading arguments..).
    int[] adviceArguments =
        ArgumentOrder.positions(StackHandles.PREFIX + 1, advice.leading(), 1, 2, 0);
    return switch (advice.kind()) {
      case BEFORE -> MethodHandles.foldArguments(next, leading(code, type, advice));
      case AROUND -> {
        MethodHandle around =
            ArgumentOrder.pick(code, type.insertParameterTypes(0, Object.class), adviceArguments);
        // around is (invocation, layers, self, args). Folding in the Invocation's constructor gives
        // (layers, self, args)R.
        yield MethodHandles.foldArguments(asResult(around, step, type), invocation(step, next));
      }
      case AFTER -> {
        if (type.returnType() == void.class) {
          yield MethodHandles.foldArguments(leading(code, type, advice), next);
        }
        // after and keep both take (result, layers, self, args). Folding in next runs the rest of
        // the stack first and supplies the result.
        MethodType withResult = type.insertParameterTypes(0, type.returnType());
        MethodHandle after =
            advice.takesResult()
                ? ArgumentOrder.pick(code, withResult, adviceArguments)
                : MethodHandles.dropArguments(leading(code, type, advice), 0, type.returnType());
        MethodHandle keep =
            ArgumentOrder.pick(MethodHandles.identity(type.returnType()), withResult, 0);
        boolean replaces = after.type().returnType() != void.class;
        yield MethodHandles.foldArguments(
            replaces ? asResult(after, step, type) : MethodHandles.foldArguments(keep, after),
            next);
      }
    };
  }

  /**
   * Returns a handle for an advice or {@code @Init} method, which takes {@code (layers, self)} and
   * then the method's own parameters. A null method means an interceptor.
   */
  static MethodHandle code(StackStep.Source source, @Nullable MethodInfo method) {
    LayerType type = source.type();
    if (method == null) {
      MethodHandle intercept =
          MemberHandles.method(
              type.code(),
              INVOKEINTERFACE,
              "intercept",
              "(L" + ApiNames.INVOCATION + ";)Ljava/lang/Object;");
      intercept = MethodHandles.dropArguments(intercept, 1, Object.class);
      return type.isOnObjects()
          ? MethodHandles.filterArguments(intercept, 0, ObjectLayers.instanceAt(source.depth()))
          : StackHandles.ignoreFirst(intercept.bindTo(type.sole().interceptor()));
    }
    if (type.plan().mixin() != null) {
      return StackComposer.mixinCode(source, method);
    }
    // A subclass's @Init method of the same name must not run in place of its ancestor's.
    MethodHandle call =
        method.runsForNewObjects()
            ? MemberHandles.exact(type.code(), method)
            : MemberHandles.virtual(type.code(), method);
    return StackHandles.asStack(call, method.is(ACC_STATIC));
  }

  /**
   * Advice may take an {@code int} where the method has an {@code Integer}. This makes a null fail
   * with an error that names the advice, rather than with a bare {@code NullPointerException}.
   */
  private static MethodHandle refusingNull(
      MethodHandle code, StackStep.Wrap step, MethodType stack) {
    int first = code.type().parameterCount() - step.advice().leading();
    MethodHandle checked = code;
    for (int i = StackHandles.PREFIX; i < code.type().parameterCount(); i++) {
      Class<?> taken = code.type().parameterType(i);
      Class<?> given =
          i < first ? stack.returnType() : stack.parameterType(StackHandles.PREFIX + i - first);
      if (taken.isPrimitive() && !given.isPrimitive()) {
        String source =
            "a call of " + step.advice().slot().qualified() + ", for " + step.advice().place();
        checked = ValueConversions.takingObject(checked, i, step.source().type().code(), source);
      }
    }
    return checked;
  }

  /** Lets advice that takes only the first arguments be called with all those of {@code type}. */
  private static MethodHandle leading(MethodHandle code, MethodType type, Advice advice) {
    return ArgumentOrder.pick(
        code, type, ArgumentOrder.positions(0, StackHandles.PREFIX + advice.leading()));
  }

  /** Converts what advice returns to the advised method's result, or fails and names the advice. */
  private static MethodHandle asResult(MethodHandle advice, StackStep.Wrap step, MethodType stack) {
    MethodSlot slot = step.advice().slot();
    Class<?> result = MemberHandles.load(slot.type().getReturnType(), slot.pool().loader());
    MethodHandle checked =
        ValueConversions.returning(
            advice, result, step.source().type().code(), step.advice().place());
    return checked.asType(checked.type().changeReturnType(stack.returnType()));
  }

  /**
   * Returns a {@code (layers, self, args)Object} that creates the {@code Invocation} for a call.
   */
  private static MethodHandle invocation(StackStep.Wrap step, MethodHandle next) {
    MethodSlot slot = step.advice().slot();
    Class<?> code = step.source().type().code();
    MethodHandle check =
        MethodHandles.insertArguments(
            CHECK_ARGUMENTS, 0, slot, OverloadChooser.parameterClasses(slot), code);
    MethodHandle spread =
        MethodHandles.filterArguments(StackHandles.spread(next), StackHandles.PREFIX, check);
    byte[] bytes =
        InvocationClass.bytes(
            slot.name(),
            slot.qualified(),
            Type.getMethodType(next.type().toMethodDescriptorString()));
    Class<?> contract = MemberHandles.load(ApiNames.INVOCATION, code.getClassLoader());
    return MemberHandles.erase(
        Jvm.hiddenConstructor(contract, bytes, List.of(next, spread), next.type()));
  }

  /**
   * Returns one value for each parameter of the advised method, from what {@code proceed} was
   * given.
   */
  static @Nullable Object[] checkArguments(
      MethodSlot slot, Class<?>[] types, Class<?> context, @Nullable Object @Nullable [] args) {
    if (args != null && VarargsValues.isList(args) && ValueConversions.fit(args, types)) {
      return args;
    }
    @Nullable Object[] values = VarargsValues.read(args, lone -> ValueConversions.fit(lone, types));
    if (ValueConversions.fit(values, types)) {
      return values;
    }
    // A list that does not fit may be meant for the method's one array parameter. If that parameter
    // is an Object, the caller has more likely passed the wrong number of arguments.
    @Nullable Object[] lone = {args};
    if (ValueConversions.fit(lone, types) && types[0] != Object.class) {
      return lone;
    }
    throw ApiExceptions.of(
        context,
        "proceed"
            + ValueConversions.spell(values)
            + " does not fit "
            + slot.qualified()
            + ".\n  Pass one value for each parameter, or none to keep the arguments.");
  }
}
