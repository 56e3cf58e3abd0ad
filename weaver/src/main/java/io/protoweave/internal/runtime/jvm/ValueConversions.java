package io.protoweave.internal.runtime.jvm;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.PrimitiveType;
import io.protoweave.internal.support.Types;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.util.StringJoiner;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Applies Java's unboxing and widening conversions to boxed values at run time. */
public final class ValueConversions {

  private ValueConversions() {}

  /** A lazy holder, so that a program without patches looks up no handle. */
  private static final class Handles {
    static final MethodHandle CONVERT = MemberHandles.own(ValueConversions.class, "convert");
  }

  /** Whether a value can be passed for a parameter, by unboxing and widening if need be. */
  public static boolean fits(@Nullable Object value, Class<?> type) {
    if (!type.isPrimitive()) {
      return value == null || type.isInstance(value);
    }
    PrimitiveType wanted = PrimitiveType.of(type);
    return value != null
        && wanted != null
        && (value.getClass() == wanted.wrapper() || widens(value.getClass(), type));
  }

  /** Whether both are primitives or wrappers, and the first is the second or widens to it. */
  private static boolean widens(Class<?> from, Class<?> to) {
    PrimitiveType source = PrimitiveType.of(from);
    PrimitiveType target = PrimitiveType.of(to);
    return source != null && target != null && source.widensTo(target);
  }

  public static boolean fit(@Nullable Object[] values, Class<?>[] types) {
    boolean fit = values.length == types.length;
    for (int i = 0; fit && i < values.length; i++) {
      fit = fits(values[i], types[i]);
    }
    return fit;
  }

  public static String spell(@Nullable Object[] values) {
    StringJoiner types = new StringJoiner(", ", "(", ")");
    for (Object value : values) {
      types.add(spell(value));
    }
    return types.toString();
  }

  private static String spell(@Nullable Object value) {
    return value == null ? "null" : Types.spell(Type.getType(value.getClass()));
  }

  /**
   * Adapts a handle to another return type. A result that cannot be converted throws an error that
   * names {@code source}.
   */
  public static MethodHandle returning(
      MethodHandle target, Class<?> wanted, Class<?> context, String source) {
    Class<?> actual = target.type().returnType();
    MethodType type = target.type().changeReturnType(wanted);
    boolean widens = actual.isPrimitive() && wanted.isPrimitive() && widens(actual, wanted);
    if (widens || wanted == void.class || wanted == Object.class) {
      return target.asType(type);
    }
    MethodHandle convert = Handles.CONVERT.bindTo(checked(wanted, context, source));
    return MethodHandles.filterReturnValue(
            target.asType(type.changeReturnType(Object.class)), convert)
        .asType(type);
  }

  /**
   * Returns a function that passes on a value of the wanted type or its wrapper, widens a number if
   * need be, and otherwise throws an error that names {@code source}.
   */
  public static Function<@Nullable Object, @Nullable Object> checked(
      Class<?> wanted, Class<?> context, String source) {
    PrimitiveType primitive = wanted.isPrimitive() ? PrimitiveType.of(wanted) : null;
    return new Check(primitive == null ? wanted : primitive.wrapper(), wanted, context, source);
  }

  static @Nullable Object convert(
      Function<@Nullable Object, @Nullable Object> check, @Nullable Object value) {
    return check.apply(value);
  }

  /** Whether a value is of exactly the wrapper class of a primitive type. */
  public static boolean isWrapperOf(@Nullable Object value, Class<?> primitive) {
    return requireNonNull(PrimitiveType.of(primitive)).wrapper().isInstance(value);
  }

  /**
   * Converts a boxed value for a primitive type or its wrapper, as from {@code Integer} to {@code
   * Long}. Returns null if Java has no such conversion.
   */
  public static @Nullable Object widen(@Nullable Object value, Class<?> type) {
    PrimitiveType target = PrimitiveType.of(type);
    if (target == null || !fits(value, target.primitive())) {
      return null;
    }
    // Array.set does the widening, and Array.get boxes the result.
    Object cell = Array.newInstance(target.primitive(), 1);
    Array.set(cell, 0, value);
    return Array.get(cell, 0);
  }

  /** It is a record, because the JIT treats the fields of a constant record as constants. */
  private record Check(Class<?> boxed, Class<?> wanted, Class<?> context, String source)
      implements Function<@Nullable Object, @Nullable Object> {
    @Override
    public @Nullable Object apply(@Nullable Object value) {
      return boxed.isInstance(value) || (value == null && boxed == wanted) ? value : widen(value);
    }

    private Object widen(@Nullable Object value) {
      Object widened = ValueConversions.widen(value, wanted);
      if (widened == null) {
        String expected = Types.spell(Type.getType(wanted));
        throw ApiExceptions.of(
            context,
            "A value of "
                + spell(value)
                + " cannot be used as "
                + expected
                + ".\n  It came from "
                + source
                + "\n  Give "
                + expected
                + " there, or take a type that the value fits.");
      }
      return widened;
    }
  }
}
