package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Advice;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Step;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Links the step that a {@code @Dispatch} method is in a stack. */
final class Dispatcher {
  private static final MethodHandle DISPATCH = Members.own(MethodHandles.lookup(), "dispatch");

  private Dispatcher() {}

  /**
   * Whether advice on a dispatcher may lie on its overloads too. It is then left out of the stack,
   * and runs here for the calls that would not meet it otherwise.
   */
  static boolean takesOver(Advice advice) {
    MethodInfo method = advice.method();
    return method == null
        || advice.leading() == 0
        || !method.parameters().get(method.parameters().size() - 1).equals(Types.OBJECTS);
  }

  /** Returns a stack that calls the overload that fits, or else the method of {@code step}. */
  static MethodHandle link(ClassStacks host, Slot slot, Step step) {
    return slot.isStatic()
        ? link(Position.top(host), slot, step)
        : Handles.ignoreFirst(
            Receivers.byShape(
                Handles.stackType(slot),
                host.type(),
                shape -> link(Position.top(shape), slot, step)));
  }

  private static MethodHandle link(Position top, Slot dispatcher, Step step) {
    MethodHandle body = ownBody(top, dispatcher, step);
    List<Slot> overloads = new ArrayList<>();
    for (Slot slot : Receivers.callable(top, dispatcher.name())) {
      if (!slot.overlaps(dispatcher) && (slot.isStatic() || !dispatcher.isStatic())) {
        overloads.add(slot);
      }
    }
    Class<?> context = top.stacks().type();
    Class<?> result = Members.load(dispatcher.type().getReturnType(), dispatcher.pool().loader());
    Choices choices =
        new Choices(
            overloads,
            slot -> {
              MethodHandle call = Handles.spread(requireNonNull(Receivers.entry(top, slot)));
              call =
                  Values.returning(call, result, context, slot.top().place()).asType(body.type());
              return advised(top, dispatcher, slot, call);
            },
            context);
    MethodHandle fallback = advised(top, dispatcher, null, body);
    return MethodHandles.insertArguments(DISPATCH, 0, choices, fallback).asType(body.type());
  }

  /** An object's layer is found by its depth, which differs when seen from the top. */
  private static MethodHandle ownBody(Position top, Slot dispatcher, Step step) {
    if (!(step instanceof Step.MixinMethod own) || !own.source().type().isOnObjects()) {
      return Composer.method(step, dispatcher);
    }
    int depth = top.own().indexOf(own.source().type());
    return depth < 0
        ? Receivers.gone(dispatcher, top)
        : Composer.method(
            new Step.MixinMethod(new Step.Source(own.source().type(), depth), own.method()),
            dispatcher);
  }

  private static MethodHandle advised(
      Position top, Slot dispatcher, @Nullable Slot chosen, MethodHandle call) {
    MethodHandle advised = call;
    List<Step> steps = top.steps(dispatcher);
    for (int i = steps.size() - 1; i >= 0; i--) {
      if (steps.get(i) instanceof Step.Wrap wrap
          && takesOver(wrap.advice())
          && !liesOn(wrap, chosen)) {
        advised = AdviceLinker.wrap(wrap, advised);
      }
    }
    return advised.asType(Handles.SPREAD);
  }

  private static boolean liesOn(Step.Wrap wrap, @Nullable Slot slot) {
    return slot != null
        && wrap.source().type().plan().adviceFor(slot).stream().anyMatch(wrap.advice()::isSameCode);
  }

  static @Nullable Object dispatch(
      Choices choices,
      MethodHandle fallback,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    // m(null) compiles to a null array, and means one null argument.
    @Nullable Object[] listed = args == null ? new Object[1] : args;
    Choices.Choice choice = choices.choose(listed);
    return (Object) (choice == null ? fallback : choice.handle()).invokeExact(layers, self, listed);
  }
}
