package io.protoweave.internal.link;

import static java.lang.invoke.MethodType.methodType;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;

import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.Values;
import io.protoweave.internal.plan.Overloads;
import io.protoweave.internal.plan.Selection;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Types;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Overloads among which the values of the arguments decide. */
final class Choices {
  /** One overload; its handle is of the type {@link Handles#SPREAD}. */
  @SuppressWarnings("ArrayRecordComponent")
  record Choice(Slot slot, Class<?>[] parameters, MethodHandle handle) {}

  private final Choice[] choices;
  private final @Nullable ExactCall exact;
  private final boolean[][] asSpecific;
  private final Class<?> context;

  Choices(List<Slot> slots, Function<Slot, MethodHandle> linker, Class<?> context) {
    this.context = context;
    choices = new Choice[slots.size()];
    asSpecific = new boolean[slots.size()][slots.size()];
    for (int i = 0; i < choices.length; i++) {
      Slot slot = slots.get(i);
      choices[i] = new Choice(slot, parameterClasses(slot), linker.apply(slot));
      for (int j = 0; j < choices.length; j++) {
        asSpecific[i][j] = i == j || Overloads.isAsSpecific(slot, slots.get(j));
      }
    }
    ExactCall chain = null;
    for (int i = choices.length - 1; i >= 0; i--) {
      if (choices[i].parameters().length <= ExactCall.MOST_ARGUMENTS && isUnrivalled(i)) {
        chain = ExactCall.of(boxed(i), choices[i].handle(), chain);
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

  static Class<?>[] parameterClasses(Slot slot) {
    return Members.typeOf(Types.descriptor(Type.VOID_TYPE, slot.parameters()), slot.pool().loader())
        .parameterArray();
  }

  boolean isEmpty() {
    return choices.length == 0;
  }

  private List<Slot> slots() {
    return Arrays.stream(choices).map(Choice::slot).toList();
  }

  /** Returns the overload whose parameters are of the values' very classes, if there is one. */
  @Nullable ExactCall exactFor(@Nullable Object[] args) {
    return exact == null ? null : exact.find(args);
  }

  /** Returns the most specific overload that takes these values, or null if none does. */
  @Nullable Choice choose(@Nullable Object[] args) {

    int best = -1;
    int fitting = 0;
    for (int i = 0; i < choices.length; i++) {
      if (Values.fit(args, choices[i].parameters())) {
        fitting++;
        best = best < 0 || asSpecific[i][best] ? i : best;
      }
    }
    for (int i = 0; fitting > 1 && i < choices.length; i++) {
      if (!asSpecific[best][i] && Values.fit(args, choices[i].parameters())) {
        Slot slot = choices[best].slot();
        throw Failures.of(
            context,
            slot.name()
                + Values.spell(args)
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
      if (!Values.fits(args[i], types[fixed].getComponentType())) {
        return null;
      }
      Array.set(rest, i - fixed, args[i]);
    }
    @Nullable Object[] packed = Arrays.copyOf(args, types.length, Object[].class);
    packed[fixed] = rest;
    return Values.fit(packed, types) ? packed : null;
  }

  /** Calls the overload that {@link #arrange} finds. */
  @Nullable Object call(
      String name,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    ExactCall call = args != null && args.getClass() == Object[].class ? exactFor(args) : null;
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
      throw Failures.of(
          context,
          name
              + Values.spell(args == null ? new Object[1] : args)
              + " fits none of "
              + Slot.spell(slots())
              + " in "
              + context.getName()
              + ".\n  "
              + Selection.REMEDY);
    }
    return (Object) choice.handle().invokeExact(layers, self, arranged);
  }
}
