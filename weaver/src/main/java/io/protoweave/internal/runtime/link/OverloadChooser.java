package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.OverloadRules;
import io.protoweave.internal.transform.plan.OverloadSelection;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Overloads among which the values of the arguments decide. */
final class OverloadChooser {
  /** One overload; its handle is of the type {@link StackHandles#SPREAD}. */
  @SuppressWarnings("ArrayRecordComponent")
  record Choice(MethodSlot slot, Class<?>[] parameters, MethodHandle handle) {}

  private final Choice[] choices;
  private final @Nullable ExactOverload exact;
  private final boolean[][] asSpecific;
  private final Class<?> context;

  OverloadChooser(
      List<MethodSlot> slots, Function<MethodSlot, MethodHandle> linker, Class<?> context) {
    this.context = context;
    choices = new Choice[slots.size()];
    asSpecific = new boolean[slots.size()][slots.size()];
    for (int i = 0; i < choices.length; i++) {
      MethodSlot slot = slots.get(i);
      choices[i] = new Choice(slot, parameterClasses(slot), linker.apply(slot));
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

  /** Only {@code m(int)} beside {@code m(Integer)} can fit the same values exactly. */
  private boolean isUnrivalled(int index) {
    return IntStream.range(0, choices.length)
        .allMatch(other -> asSpecific[index][other] || !boxed(index).equals(boxed(other)));
  }

  private List<Class<?>> boxed(int index) {
    return methodType(void.class, choices[index].parameters()).wrap().parameterList();
  }

  static Class<?>[] parameterClasses(MethodSlot slot) {
    return MemberHandles.typeOf(
            Types.descriptor(Type.VOID_TYPE, slot.parameters()), slot.pool().loader())
        .parameterArray();
  }

  boolean isEmpty() {
    return choices.length == 0;
  }

  private List<MethodSlot> slots() {
    return Arrays.stream(choices).map(Choice::slot).toList();
  }

  /** Returns the overload whose parameters are of the values' very classes, if there is one. */
  @Nullable ExactOverload exactFor(@Nullable Object[] args) {
    return exact == null ? null : exact.find(args);
  }

  /** Returns the most specific overload that takes these values, or null if none does. */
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
   * Returns the arguments as some overload takes them, or null: as they are; as one argument, if
   * they are an array that a caller passed; or with the trailing ones packed for varargs.
   */
  private @Nullable Object @Nullable [] arrange(@Nullable Object @Nullable [] args) {
    @Nullable Object[] lone = {args};
    if (args == null || args.getClass() != Object[].class) {
      if (choose(lone) != null) {
        return lone;
      }
    }
    @Nullable Object[] listed = args == null ? lone : args;
    if (choose(listed) != null) {
      return listed;
    }
    for (Choice choice : choices) {
      @Nullable Object[] packed = pack(choice, listed);
      if (packed != null) {
        return packed;
      }
    }
    return null;
  }

  private static @Nullable Object @Nullable [] pack(Choice choice, @Nullable Object[] args) {
    Class<?>[] types = choice.parameters();
    int fixed = types.length - 1;
    boolean takesList =
        choice.slot().top().is(ACC_VARARGS) || (fixed == 0 && types[0] == Object[].class);
    if (!takesList || args.length < fixed) {
      return null;
    }
    Object rest = Array.newInstance(types[fixed].getComponentType(), args.length - fixed);
    for (int i = fixed; i < args.length; i++) {
      if (!ValueConversions.fits(args[i], types[fixed].getComponentType())) {
        return null;
      }
      Array.set(rest, i - fixed, args[i]);
    }
    @Nullable Object[] packed = Arrays.copyOf(args, types.length, Object[].class);
    packed[fixed] = rest;
    return ValueConversions.fit(packed, types) ? packed : null;
  }

  /** Calls the overload that {@link #arrange} finds. */
  @Nullable Object call(
      String name,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    ExactOverload call = args != null && args.getClass() == Object[].class ? exactFor(args) : null;
    return call != null && args != null
        ? call.invoke(layers, self, args)
        : callArranged(name, layers, self, detached(args));
  }

  /** Copies a list of arguments for a slow path, so that it does not escape on the quick one. */
  static @Nullable Object @Nullable [] detached(@Nullable Object @Nullable [] args) {
    return args != null && args.getClass() == Object[].class ? args.clone() : args;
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
