package io.protoweave.internal.runtime.jvm;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.support.Types;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Java's conversions for values that arrive boxed. */
public final class ValueConversions {
  private static final MethodHandle CONVERT = MemberHandles.own(ValueConversions.class, "convert");

  /** Each widens to those after it. */
  private static final Class<?>[] NUMBERS = {
    byte.class, short.class, int.class, long.class, float.class, double.class
  };

  private static final Class<?>[] BOXES = {
    Byte.class, Short.class, Integer.class, Long.class, Float.class, Double.class
  };

  private ValueConversions() {}

  /** Whether a value can be passed for a parameter, by unboxing and widening if need be. */
  public static boolean fits(@Nullable Object value, Class<?> type) {
    if (!type.isPrimitive()) {
      return value == null || type.isInstance(value);
    }
    if (type == boolean.class || value instanceof Boolean) {
      return type == boolean.class && value instanceof Boolean;
    }
    if (type == char.class || value instanceof Character) {
      return value instanceof Character && type != byte.class && type != short.class;
    }
    return value != null && indexOf(BOXES, value.getClass()) <= indexOf(NUMBERS, type);
  }

  private static int indexOf(Class<?>[] types, Class<?> type) {
    int index = 0;
    while (index < types.length && types[index] != type) {
      index++;
    }
    return index;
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
   * Gives a handle another result type. A result that does not convert is an error that names its
   * {@code source}.
   */
  public static MethodHandle returning(
      MethodHandle target, Class<?> wanted, Class<?> context, String source) {
    Class<?> actual = target.type().returnType();
    MethodType type = target.type().changeReturnType(wanted);
    boolean widens =
        actual.isPrimitive()
            && actual != void.class
            && wanted.isPrimitive()
            && wanted != void.class
            && Types.widens(Type.getType(actual), Type.getType(wanted));
    if (widens || wanted == void.class || wanted == Object.class) {
      return target.asType(type);
    }
    MethodHandle convert =
        MethodHandles.insertArguments(
            CONVERT, 0, type.wrap().returnType(), new Mismatch(wanted, context, source));
    return MethodHandles.filterReturnValue(
            target.asType(type.changeReturnType(Object.class)), convert)
        .asType(type);
  }

  static @Nullable Object convert(Class<?> boxed, Mismatch mismatch, @Nullable Object value) {
    return boxed.isInstance(value) ? value : mismatch.widen(value);
  }

  /** Returns a value that {@link #fits} a primitive type in that type's box. */
  public static Object widen(@Nullable Object value, Class<?> primitive) {
    Object cell = Array.newInstance(primitive, 1);
    Array.set(cell, 0, value);
    return Array.get(cell, 0);
  }

  record Mismatch(Class<?> wanted, Class<?> context, String source) {
    @Nullable Object widen(@Nullable Object value) {
      Class<?> primitive = methodType(wanted).unwrap().returnType();
      if (value == null && !wanted.isPrimitive()) {
        return null;
      }
      if (!primitive.isPrimitive() || primitive == void.class || !fits(value, primitive)) {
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
      return ValueConversions.widen(value, primitive);
    }
  }
}
