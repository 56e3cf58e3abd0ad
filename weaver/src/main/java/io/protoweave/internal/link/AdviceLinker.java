package io.protoweave.internal.link;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.emit.InvocationClass;
import io.protoweave.internal.jvm.Arguments;
import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.Values;
import io.protoweave.internal.plan.Advice;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.stack.Step;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Wraps a stack's handle in one piece of advice. */
final class AdviceLinker {
  private static final MethodHandle CHECK_ARGUMENTS =
      Members.own(MethodHandles.lookup(), "checkArguments");

  private AdviceLinker() {}

  static MethodHandle wrap(Step.Wrap step, MethodHandle next) {
    Advice advice = step.advice();
    MethodHandle code = refusingNull(code(step.source(), advice.method()), step, next.type());
    MethodType type = next.type();
    // After and around advice get one value ahead of the stack's arguments.
    int[] valueFirst = Arguments.positions(Handles.PREFIX + 1, advice.leading(), 1, 2, 0);
    return switch (advice.position()) {
      case BEFORE -> MethodHandles.foldArguments(next, leading(code, type, advice));
      case AROUND -> {
        MethodHandle around =
            Arguments.pick(code, type.insertParameterTypes(0, Object.class), valueFirst);
        yield MethodHandles.foldArguments(asResult(around, step, type), invocation(step, next));
      }
      case AFTER -> {
        if (type.returnType() == void.class) {
          yield MethodHandles.foldArguments(leading(code, type, advice), next);
        }
        MethodType withResult = type.insertParameterTypes(0, type.returnType());
        MethodHandle after =
            advice.takesResult()
                ? Arguments.pick(code, withResult, valueFirst)
                : MethodHandles.dropArguments(leading(code, type, advice), 0, type.returnType());
        MethodHandle keep =
            Arguments.pick(MethodHandles.identity(type.returnType()), withResult, 0);
        boolean replaces = after.type().returnType() != void.class;
        yield MethodHandles.foldArguments(
            replaces ? asResult(after, step, type) : MethodHandles.foldArguments(keep, after),
            next);
      }
    };
  }

  /** Returns {@code (layers, self, its own parameters)} for advice or an {@code @Init} method. */
  static MethodHandle code(Step.Source source, @Nullable MethodInfo method) {
    LayerType type = source.type();
    if (method == null) {
      MethodHandle intercept =
          Members.method(
              type.code(),
              INVOKEINTERFACE,
              "intercept",
              "(L" + Api.INVOCATION + ";)Ljava/lang/Object;");
      intercept = MethodHandles.dropArguments(intercept, 1, Object.class);
      return type.isOnObjects()
          ? MethodHandles.filterArguments(
              intercept, 0, OwnLayers.getter(source.depth(), "instance"))
          : Handles.ignoreFirst(intercept.bindTo(type.sole().interceptor()));
    }
    if (type.plan().mixin() != null) {
      return Composer.mixinCode(source, method);
    }
    // A subclass's @Init method of the same name must not run in place of its ancestor's.
    MethodHandle call =
        method.runsForNewObjects()
            ? Members.exact(type.code(), method)
            : Members.virtual(type.code(), method);
    return Handles.asStack(call, method.is(ACC_STATIC));
  }

  /**
   * Advice may take an {@code int} for an {@code Integer}. A null then gets an error with a name.
   */
  private static MethodHandle refusingNull(MethodHandle code, Step.Wrap step, MethodType stack) {
    int first = code.type().parameterCount() - step.advice().leading();
    MethodHandle checked = code;
    for (int i = Handles.PREFIX; i < code.type().parameterCount(); i++) {
      Class<?> taken = code.type().parameterType(i);
      Class<?> given =
          i < first ? stack.returnType() : stack.parameterType(Handles.PREFIX + i - first);
      if (taken.isPrimitive() && !given.isPrimitive()) {
        String source =
            "a call of " + step.advice().slot().qualified() + ", for " + step.advice().place();
        checked =
            MethodHandles.filterArguments(
                checked,
                i,
                Values.returning(
                    MethodHandles.identity(Object.class),
                    taken,
                    step.source().type().code(),
                    source));
      }
    }
    return checked;
  }

  private static MethodHandle leading(MethodHandle code, MethodType type, Advice advice) {
    return Arguments.pick(code, type, Arguments.positions(0, Handles.PREFIX + advice.leading()));
  }

  private static MethodHandle asResult(MethodHandle advice, Step.Wrap step, MethodType stack) {
    Slot slot = step.advice().slot();
    Class<?> result = Members.load(slot.type().getReturnType(), slot.pool().loader());
    MethodHandle checked =
        Values.returning(advice, result, step.source().type().code(), step.advice().place());
    return checked.asType(checked.type().changeReturnType(stack.returnType()));
  }

  /** Returns a handle that takes what the stack takes, and makes the {@code Invocation}. */
  private static MethodHandle invocation(Step.Wrap step, MethodHandle next) {
    Slot slot = step.advice().slot();
    Class<?> code = step.source().type().code();
    MethodHandle check =
        MethodHandles.insertArguments(
            CHECK_ARGUMENTS, 0, slot, Choices.parameterClasses(slot), code);
    MethodHandle spread =
        MethodHandles.filterArguments(Handles.spread(next), Handles.PREFIX, check);
    byte[] bytes =
        InvocationClass.bytes(
            slot.name(),
            slot.qualified(),
            Type.getMethodType(next.type().toMethodDescriptorString()));
    Class<?> contract = Members.load(Api.INVOCATION, code.getClassLoader());
    return Members.erase(
        Jvm.hiddenConstructor(contract, bytes, List.of(next, spread), next.type()));
  }

  /**
   * {@code proceed(call.args())} spreads; any other lone array or null is one argument if it fits.
   */
  static @Nullable Object[] checkArguments(
      Slot slot, Class<?>[] types, Class<?> context, @Nullable Object @Nullable [] args) {
    @Nullable Object[] lone = {args};
    boolean isList = args != null && args.getClass() == Object[].class;
    if (args != null && (isList || !Values.fit(lone, types)) && Values.fit(args, types)) {
      return args;
    }
    if (Values.fit(lone, types) && !(isList && types[0] == Object.class)) {
      return lone;
    }
    throw Failures.of(
        context,
        "proceed"
            + Values.spell(args == null ? lone : args)
            + " does not fit "
            + slot.qualified()
            + ".\n  Pass one value for each parameter, or none to keep the arguments.");
  }
}
