package io.protoweave.internal.runtime.step;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.jvm.VarargsValues;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns what {@code proceed(..)} was given into one value for each parameter of the advised method.
 * A value for a primitive parameter is of exactly its wrapper class.
 */
@SuppressWarnings("ArrayRecordComponent")
record ProceedArguments(MethodSlot slot, Class<?>[] types, Class<?> context)
    implements Function<@Nullable Object, Object>, Predicate<@Nullable Object[]> {
  ProceedArguments(MethodSlot slot, Class<?> context) {
    this(slot, MemberHandles.parameterClasses(slot), context);
  }

  @Override
  public Object apply(@Nullable Object given) {
    @Nullable Object[] values = fitting((Object[]) given);
    @Nullable Object[] widened = values;
    for (int i = 0; i < types.length; i++) {
      if (types[i].isPrimitive() && !ValueConversions.isWrapperOf(values[i], types[i])) {
        widened =
            widened == values ? Arrays.copyOf(values, values.length, Object[].class) : widened;
        widened[i] = ValueConversions.widen(values[i], types[i]);
      }
    }
    return widened;
  }

  /** Whether the values fit the parameters. */
  @Override
  public boolean test(@Nullable Object[] values) {
    return ValueConversions.fit(values, types);
  }

  private @Nullable Object[] fitting(@Nullable Object @Nullable [] args) {
    if (args != null && VarargsValues.isList(args) && ValueConversions.fit(args, types)) {
      return args;
    }
    @Nullable Object[] values = VarargsValues.read(args, this);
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
