package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.jvm.VarargsValues;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.OverloadRules;
import io.protoweave.internal.transform.plan.OverloadSelection;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses among overloads at run time, by the classes of the arguments' values, and calls the
 * chosen one. A call with at most {@value ExactOverload#MOST_ARGUMENTS} values, which have exactly
 * the parameters' classes after boxing, takes a fast path, {@link ExactOverload}.
 */
final class OverloadChooser {
  /** One overload; its handle is of the type {@link StackHandles#SPREAD}. */
  @SuppressWarnings("ArrayRecordComponent")
  record Choice(MethodSlot slot, Class<?>[] parameters, MethodHandle handle) {}

  private final Choice[] choices;
  private final @Nullable ExactOverload exact;

  /** Whether the overload at the first index is at least as specific as that at the second. */
  private final boolean[][] asSpecific;

  private final Class<?> context;

  OverloadChooser(
      List<MethodSlot> slots, Function<MethodSlot, MethodHandle> linker, Class<?> context) {
    this.context = context;
    choices = new Choice[slots.size()];
    asSpecific = new boolean[slots.size()][slots.size()];
    for (int i = 0; i < choices.length; i++) {
      MethodSlot slot = slots.get(i);
      choices[i] = new Choice(slot, MemberHandles.parameterClasses(slot), linker.apply(slot));
      for (int j = 0; j < choices.length; j++) {
        asSpecific[i][j] = i == j || OverloadRules.isAsSpecific(slot, slots.get(j));
      }
    }
    ExactOverload chain = null;
    for (int i = choices.length - 1; i >= 0; i--) {
      if (choices[i].parameters().length <= ExactOverload.MOST_ARGUMENTS && isUnrivalled(i)) {
        chain = ExactOverload.of(boxed(i), choices[i].handle(), chain);
      }
    }
    exact = chain;
  }

  /**
   * Whether an exact match with this overload decides the call. It does not where a more specific
   * overload has the same parameters after boxing, as {@code m(int)} has beside {@code m(Integer)}.
   */
  private boolean isUnrivalled(int index) {
    return IntStream.range(0, choices.length)
        .allMatch(other -> asSpecific[index][other] || !boxed(index).equals(boxed(other)));
  }

  private List<Class<?>> boxed(int index) {
    return methodType(void.class, choices[index].parameters()).wrap().parameterList();
  }

  boolean isEmpty() {
    return choices.length == 0;
  }

  private List<MethodSlot> slots() {
    return Arrays.stream(choices).map(Choice::slot).toList();
  }

  /** Returns the fast path for these values, or null if no {@link ExactOverload} matches them. */
  @Nullable ExactOverload exactFor(@Nullable Object[] args) {
    return exact == null ? null : exact.find(args);
  }

  /**
   * Returns the most specific overload that takes these values, or null if none does. It throws if
   * several take them and none of those is the most specific.
   */
  @Nullable Choice choose(@Nullable Object[] args) {
    int best = -1;
    int fitting = 0;
    for (int i = 0; i < choices.length; i++) {
      if (ValueConversions.fit(args, choices[i].parameters())) {
        fitting++;
        best = best < 0 || asSpecific[i][best] ? i : best;
      }
    }
    for (int i = 0; fitting > 1 && i < choices.length; i++) {
      if (!asSpecific[best][i] && ValueConversions.fit(args, choices[i].parameters())) {
        MethodSlot slot = choices[best].slot();
        throw ApiExceptions.of(
            context,
            slot.name()
                + ValueConversions.spell(args)
                + " fits "
                + slot.qualified()
                + " and "
                + choices[i].slot().qualified()
                + " equally well.\n  Add an overload for exactly these types, or remove one.");
      }
    }
    return best < 0 ? null : choices[best];
  }

  /**
   * Returns one value for each parameter of an overload that fits, or null if none does. As in
   * Java, an overload that fits without varargs is preferred. Otherwise the values are packed for
   * the most specific varargs overload that fits.
   */
  private @Nullable Object @Nullable [] arrange(@Nullable Object @Nullable [] args) {
    @Nullable Object[] listed = VarargsValues.read(args, lone -> choose(lone) != null);
    if (choose(listed) != null) {
      return listed;
    }
    @Nullable Object[] best = null;
    Class<?>[] bestTypes = null;
    for (Choice choice : choices) {
      @Nullable Object[] packed =
          choice.slot().takesVarargs() ? VarargsValues.pack(listed, choice.parameters()) : null;
      if (packed != null
          && (bestTypes == null || VarargsValues.isAsSpecific(choice.parameters(), bestTypes))) {
        best = packed;
        bestTypes = choice.parameters();
      }
    }
    return best;
  }

  /** Calls the overload that {@link #arrange} finds. */
  @Nullable Object call(
      String name,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    ExactOverload call = args != null && VarargsValues.isList(args) ? exactFor(args) : null;
    return call != null && args != null
        ? call.invoke(layers, self, args)
        : callArranged(name, layers, self, detached(args));
  }

  /**
   * Copies a list of arguments before a slow path uses it. The original then does not escape, so
   * the JIT can remove its allocation from the fast path.
   */
  static @Nullable Object @Nullable [] detached(@Nullable Object @Nullable [] args) {
    return args != null && VarargsValues.isList(args) ? args.clone() : args;
  }

  private @Nullable Object callArranged(
      String name,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    @Nullable Object[] arranged = arrange(args);
    Choice choice = arranged == null ? null : choose(arranged);
    if (choice == null) {
      throw ApiExceptions.of(
          context,
          name
              + ValueConversions.spell(args == null ? new Object[1] : args)
              + " fits none of "
              + MethodSlot.spell(slots())
              + " in "
              + context.getName()
              + ".\n  "
              + OverloadSelection.REMEDY);
    }
    return (Object) choice.handle().invokeExact(layers, self, arranged);
  }
}
