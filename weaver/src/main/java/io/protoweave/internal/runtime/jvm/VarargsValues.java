package io.protoweave.internal.runtime.jvm;

import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads the {@code Object...} that the api's methods receive, and builds the array that a varargs
 * method takes.
 */
public final class VarargsValues {
  private VarargsValues() {}

  /**
   * Whether the array is the list of arguments itself. javac collects arguments in a plain {@code
   * Object[]}. When the only argument is null or an array of a narrower type, such as a {@code
   * String[]}, javac passes it on unwrapped.
   */
  public static boolean isList(@Nullable Object @Nullable [] args) {
    return args != null && args.getClass() == Object[].class;
  }

  /**
   * Returns the arguments that the caller meant. A lone null is one argument. A lone array of a
   * narrower type is one argument if {@code fits} accepts it as that, and otherwise its elements
   * are the arguments.
   */
  public static @Nullable Object[] read(
      @Nullable Object @Nullable [] args, Predicate<@Nullable Object[]> fits) {
    @Nullable Object[] lone = {args};
    return args == null || (!isList(args) && fits.test(lone)) ? lone : args;
  }

  /**
   * Collects the trailing arguments in an array for the last of the parameter types. Returns null
   * if the arguments do not fit those types.
   */
  public static @Nullable Object @Nullable [] pack(@Nullable Object[] args, Class<?>[] types) {
    int fixed = types.length - 1;
    if (args.length < fixed) {
      return null;
    }
    Class<?> element = types[fixed].getComponentType();
    Object rest = Array.newInstance(element, args.length - fixed);
    for (int i = fixed; i < args.length; i++) {
      if (!ValueConversions.fits(args[i], element)) {
        return null;
      }
      Array.set(rest, i - fixed, args[i]);
    }
    @Nullable Object[] packed = Arrays.copyOf(args, types.length, Object[].class);
    packed[fixed] = rest;
    return ValueConversions.fit(packed, types) ? packed : null;
  }

  /** Whether one varargs method could pass all its arguments on to another (JLS 15.12.2.5). */
  public static boolean isAsSpecific(Class<?>[] first, Class<?>[] second) {
    boolean passes = true;
    for (int i = 0; i < Math.max(first.length, second.length); i++) {
      Class<?> from = parameterAt(first, i);
      Class<?> to = parameterAt(second, i);
      passes &=
          from.isPrimitive()
              ? ValueConversions.fits(Array.get(Array.newInstance(from, 1), 0), to)
              : to.isAssignableFrom(from);
    }
    return passes;
  }

  private static Class<?> parameterAt(Class<?>[] types, int index) {
    return index < types.length - 1 ? types[index] : types[types.length - 1].getComponentType();
  }
}
