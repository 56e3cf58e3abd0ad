package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Links a {@code @Dispatch} method as a step of a stack. At each call, it picks the receiver's
 * overload that fits the arguments.
 *
 * @param from the position at which the enclosing stack starts
 * @param advice the advice directly above the method that may also apply to the overloads. To run
 *     once per call, it is applied here only if the chosen overload does not start with it; see
 *     also {@link DispatchedAdvice}
 * @param own the method whose body runs when no overload fits
 */
record DispatchLinker(
    StackPosition from, MethodSlot slot, List<StackStep.Wrap> advice, StackStep own) {
  private static final MethodHandle DISPATCH = MemberHandles.own(DispatchLinker.class, "dispatch");

  /**
   * Whether advice may also match an overload. Advice that takes the {@code Object[]} itself is for
   * the dispatching method only.
   */
  static boolean mayLieOnOverloads(StackStep.Wrap wrap) {
    MethodInfo method = wrap.advice().method();
    return method == null
        || wrap.advice().leading() == 0
        || !method.parameters().get(method.parameters().size() - 1).equals(Types.OBJECTS);
  }

  MethodHandle link() {
    ClassStacks host = from.stacks();
    return slot.isStatic()
        ? link(StackPosition.top(host))
        : StackHandles.ignoreFirst(
            ReceiverCalls.byShape(
                StackHandles.stackType(slot),
                host.type(),
                shape -> link(StackPosition.top(shape))));
  }

  private MethodHandle link(StackPosition top) {
    List<MethodSlot> overloads = new ArrayList<>();
    for (MethodSlot overload : ReceiverCalls.callable(top, slot.name())) {
      if (!overload.overlaps(slot) && (overload.isStatic() || !slot.isStatic())) {
        overloads.add(overload);
      }
    }
    OverloadChooser choices =
        new OverloadChooser(overloads, overload -> callOf(top, overload), top.stacks().type());
    MethodHandle fallback = advised(top, List.of(), ownBody(top));
    return MethodHandles.insertArguments(DISPATCH, 0, choices, fallback)
        .asType(StackHandles.stackType(slot));
  }

  private MethodHandle callOf(StackPosition top, MethodSlot overload) {
    Class<?> result = MemberHandles.load(slot.type().getReturnType(), slot.pool().loader());
    // Advice above an override of the dispatching method has already run by now, so it must not run
    // again on the overload.
    List<StackStep.Wrap> passed = StackComposer.leadingAdvice(top.steps(slot));
    passed.removeIf(wrap -> isAmong(wrap, advice));
    List<StackStep> steps = new ArrayList<>(top.steps(overload));
    MethodHandle call =
        steps.removeIf(step -> step instanceof StackStep.Wrap wrap && isAmong(wrap, passed))
            ? StackComposer.stack(top, overload, steps)
            : requireNonNull(ReceiverCalls.entry(top, overload));
    call =
        ValueConversions.returning(
            StackHandles.spread(call), result, top.stacks().type(), overload.top().place());
    call =
        DispatchedAdvice.skipping(
            runEarlier(top.steps(overload), passed), call.asType(StackHandles.SPREAD));
    return advised(
        top,
        StackComposer.leadingAdvice(top.steps(overload)),
        call.asType(StackHandles.stackType(slot)));
  }

  /**
   * Returns the advice beneath an overload's first method that has run by the time that it starts.
   */
  private List<StackStep.Wrap> runEarlier(List<StackStep> steps, List<StackStep.Wrap> passed) {
    List<StackStep.Wrap> leading = StackComposer.leadingAdvice(steps);
    List<StackStep.Wrap> found = new ArrayList<>();
    for (StackStep step : steps.subList(leading.size(), steps.size())) {
      if (step instanceof StackStep.Wrap wrap
          && (isAmong(wrap, passed) || (isAmong(wrap, advice) && !isAmong(wrap, leading)))) {
        found.add(wrap);
      }
    }
    return found;
  }

  private MethodHandle ownBody(StackPosition top) {
    if (!(own instanceof StackStep.MixinMethod layer)) {
      return StackComposer.method(top, own, slot);
    }
    StackStep.Source source = seenFrom(top, layer.source());
    return source == null
        ? ReceiverCalls.gone(slot, top)
        : StackComposer.method(top, new StackStep.MixinMethod(source, layer.method()), slot);
  }

  private MethodHandle advised(StackPosition top, List<StackStep.Wrap> ahead, MethodHandle call) {
    List<StackStep.Wrap> here = new ArrayList<>();
    for (StackStep.Wrap wrap : advice) {
      StackStep.Source source = seenFrom(top, wrap.source());
      if (source != null && !isAmong(wrap, ahead)) {
        here.add(new StackStep.Wrap(source, wrap.advice()));
      }
    }
    return StackComposer.advised(here, slot, call).asType(StackHandles.SPREAD);
  }

  private static boolean isAmong(StackStep.Wrap wrap, List<StackStep.Wrap> others) {
    return others.stream()
        .anyMatch(
            other ->
                other.source().type() == wrap.source().type()
                    && other.advice().isSameCode(wrap.advice()));
  }

  /**
   * Locates a layer as seen from the top of the stack, or returns null if it has been removed. An
   * object's layer is addressed by its depth, which differs between {@code from} and the top.
   */
  private StackStep.@Nullable Source seenFrom(StackPosition top, StackStep.Source source) {
    if (!source.type().isOnObjects()) {
      return source;
    }
    int depth = source.depth() + top.own().size() - from.own().size();
    depth =
        depth >= 0 && top.own().get(depth) == source.type()
            ? depth
            : top.own().indexOf(source.type());
    return depth < 0
        ? null
        : new StackStep.Source(source.type(), depth, depth == top.own().size() - 1);
  }

  static @Nullable Object dispatch(
      OverloadChooser choices,
      MethodHandle fallback,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    // m(null) compiles to a null array, and means one null argument.
    @Nullable Object[] listed = args == null ? new Object[1] : args;
    ExactOverload exact = choices.exactFor(listed);
    if (exact != null) {
      return exact.invoke(layers, self, listed);
    }
    OverloadChooser.Choice choice = choices.choose(listed);
    return (Object) (choice == null ? fallback : choice.handle()).invokeExact(layers, self, listed);
  }
}
