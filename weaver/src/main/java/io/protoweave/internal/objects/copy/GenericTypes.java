package io.protoweave.internal.objects.copy;

import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.support.Types;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Resolves reflective generic types, and checks values against them. */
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

  /** Resolves the type variables of superclasses in {@code type}, as {@code holder} binds them. */
  public static Type asMemberOf(Class<?> holder, Type type) {
    if (type instanceof ParameterizedType generic) {
      List<Type> arguments =
          Stream.of(generic.getActualTypeArguments())
              .map(each -> asMemberOf(holder, each))
              .toList();
      return arguments.equals(List.of(generic.getActualTypeArguments()))
          ? type
          : new Filled(generic, arguments);
    }
    for (Class<?> at = holder;
        type instanceof TypeVariable && at != null;
        at = at.getSuperclass()) {
      if (at.getGenericSuperclass() instanceof ParameterizedType parent) {
        int index = Arrays.<Type>asList(erasure(parent).getTypeParameters()).indexOf(type);
        if (index >= 0) {
          return asMemberOf(holder, parent.getActualTypeArguments()[index]);
        }
      }
    }
    return type;
  }

  private record Filled(ParameterizedType declared, List<Type> arguments)
      implements ParameterizedType {
    @Override
    public Type[] getActualTypeArguments() {
      return arguments.toArray(new Type[0]);
    }

    @Override
    public Type getRawType() {
      return declared.getRawType();
    }

    @Override
    public @Nullable Type getOwnerType() {
      return declared.getOwnerType();
    }

    @Override
    public String toString() {
      return getRawType().getTypeName()
          + arguments.stream().map(Type::getTypeName).collect(Collectors.joining(", ", "<", ">"));
    }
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

  /**
   * Describes a value that does not match its type, or returns null if it matches. The elements of
   * maps and collections are checked too.
   */
  public static @Nullable String misfit(@Nullable Object value, Type type) {
    if (!ValueConversions.fits(value, erasure(type))) {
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
