package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.Values;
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

/**
 * Links the step that a {@code @Dispatch} method is in a stack.
 *
 * @param from where the stack that holds it starts
 * @param advice that directly above it which may lie on its overloads too. It runs here, for the
 *     calls that will not meet it there
 * @param own the method whose body runs when no overload fits
 */
record Dispatcher(Position from, Slot slot, List<Step.Wrap> advice, Step own) {
  private static final MethodHandle DISPATCH = Members.own(MethodHandles.lookup(), "dispatch");

  static boolean mayLieOnOverloads(Step.Wrap wrap) {
    MethodInfo method = wrap.advice().method();
    return method == null
        || wrap.advice().leading() == 0
        || !method.parameters().get(method.parameters().size() - 1).equals(Types.OBJECTS);
  }

  MethodHandle link() {
    ClassStacks host = from.stacks();
    return slot.isStatic()
        ? link(Position.top(host))
        : Handles.ignoreFirst(
            Receivers.byShape(
                Handles.stackType(slot), host.type(), shape -> link(Position.top(shape))));
  }

  private MethodHandle link(Position top) {
    List<Slot> overloads = new ArrayList<>();
    for (Slot overload : Receivers.callable(top, slot.name())) {
      if (!overload.overlaps(slot) && (overload.isStatic() || !slot.isStatic())) {
        overloads.add(overload);
      }
    }
    Choices choices =
        new Choices(overloads, overload -> callOf(top, overload), top.stacks().type());
    MethodHandle fallback = advised(top, List.of(), ownBody(top));
    return MethodHandles.insertArguments(DISPATCH, 0, choices, fallback)
        .asType(Handles.stackType(slot));
  }

  private MethodHandle callOf(Position top, Slot overload) {
    Class<?> result = Members.load(slot.type().getReturnType(), slot.pool().loader());
    // Advice above an override of the dispatcher has run before the call came down here.
    List<Step.Wrap> passed = Composer.leadingAdvice(top.steps(slot));
    passed.removeIf(wrap -> isAmong(wrap, advice));
    List<Step> steps = new ArrayList<>(top.steps(overload));
    MethodHandle call =
        steps.removeIf(step -> step instanceof Step.Wrap wrap && isAmong(wrap, passed))
            ? Composer.stack(top, overload, steps)
            : requireNonNull(Receivers.entry(top, overload));
    call =
        Values.returning(Handles.spread(call), result, top.stacks().type(), overload.top().place());
    return advised(
        top, Composer.leadingAdvice(top.steps(overload)), call.asType(Handles.stackType(slot)));
  }

  private MethodHandle ownBody(Position top) {
    if (!(own instanceof Step.MixinMethod layer)) {
      return Composer.method(own, slot);
    }
    Step.Source source = seenFrom(top, layer.source());
    return source == null
        ? Receivers.gone(slot, top)
        : Composer.method(new Step.MixinMethod(source, layer.method()), slot);
  }

  private MethodHandle advised(Position top, List<Step.Wrap> ahead, MethodHandle call) {
    List<Step.Wrap> here = new ArrayList<>();
    for (Step.Wrap wrap : advice) {
      Step.Source source = seenFrom(top, wrap.source());
      if (source != null && !isAmong(wrap, ahead)) {
        here.add(new Step.Wrap(source, wrap.advice()));
      }
    }
    return Composer.advised(here, call).asType(Handles.SPREAD);
  }

  private static boolean isAmong(Step.Wrap wrap, List<Step.Wrap> others) {
    return others.stream()
        .anyMatch(
            other ->
                other.source().type() == wrap.source().type()
                    && other.advice().isSameCode(wrap.advice()));
  }

  /** An object's layer is found by its depth, which differs from the top. Null if it has gone. */
  private Step.@Nullable Source seenFrom(Position top, Step.Source source) {
    if (!source.type().isOnObjects()) {
      return source;
    }
    int depth = source.depth() + top.own().size() - from.own().size();
    depth =
        depth >= 0 && top.own().get(depth) == source.type()
            ? depth
            : top.own().indexOf(source.type());
    return depth < 0 ? null : new Step.Source(source.type(), depth, depth == top.own().size() - 1);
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
    ExactCall exact = choices.exactFor(listed);
    if (exact != null) {
      return exact.invoke(layers, self, listed);
    }
    Choices.Choice choice = choices.choose(listed);
    return (Object) (choice == null ? fallback : choice.handle()).invokeExact(layers, self, listed);
  }
}
