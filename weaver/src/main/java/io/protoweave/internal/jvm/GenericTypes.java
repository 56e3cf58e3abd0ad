package io.protoweave.internal.jvm;

import io.protoweave.internal.read.Types;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a declared type, with its type arguments, says of a value. */
public final class GenericTypes {
  private GenericTypes() {}

  public static Class<?> erasure(Type type) {
    if (type instanceof ParameterizedType parameterized) {
      return erasure(parameterized.getRawType());
    }
    if (type instanceof GenericArrayType array) {
      return erasure(array.getGenericComponentType()).arrayType();
    }
    if (type instanceof TypeVariable<?> variable) {
      return erasure(variable.getBounds()[0]);
    }
    return type instanceof WildcardType wildcard
        ? erasure(wildcard.getUpperBounds()[0])
        : (Class<?>) type;
  }

  /** Returns a type argument of one of the JDK's containers, or {@code Object} if it has none. */
  public static Type argument(Type container, int index) {
    Type type =
        container instanceof WildcardType wildcard ? wildcard.getUpperBounds()[0] : container;
    return type instanceof ParameterizedType parameterized
            && Types.isJdk(Types.nameOf(erasure(type)))
            && index < parameterized.getActualTypeArguments().length
        ? parameterized.getActualTypeArguments()[index]
        : Object.class;
  }

  /** Spells a value that is not of its type, looking inside containers; null if it is. */
  public static @Nullable String misfit(@Nullable Object value, Type type) {
    if (!Values.fits(value, erasure(type))) {
      return value == null ? "null" : "a " + value.getClass().getTypeName();
    }
    String inside = null;
    if (value instanceof Map<?, ?> map) {
      inside = misfitAmong(map.keySet(), argument(type, 0));
      inside = inside != null ? inside : misfitAmong(map.values(), argument(type, 1));
    } else if (value instanceof Collection<?> items) {
      inside = misfitAmong(items, argument(type, 0));
    }
    return inside == null ? null : "one that holds " + inside;
  }

  private static @Nullable String misfitAmong(Collection<?> items, Type type) {
    for (Object item : type == Object.class ? List.of() : items) {
      String misfit = misfit(item, type);
      if (misfit != null) {
        return misfit;
      }
    }
    return null;
  }

  /** Spells a type without packages, as {@code List<String>}. */
  public static String spell(Type type) {
    return type.getTypeName().replaceAll("[\\w.$]+[.$]", "");
  }
}
