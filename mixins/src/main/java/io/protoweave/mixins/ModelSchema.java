package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.Attribute;
import io.protoweave.Attributes;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Validates the attributes of a {@link Model} class, and matches and formats their values. */
final class ModelSchema {
  private final Class<?> type;
  private final Map<String, Type> types;
  private final Map<String, Field> fields = new HashMap<>();

  private final Set<String> builtIn;

  ModelSchema(Class<?> type) {
    this.type = type;
    if (Modifier.isAbstract(type.getModifiers())
        || Stream.of(type.getDeclaredConstructors())
            .noneMatch(constructor -> constructor.getParameterCount() == 0)
        || type.isAnonymousClass()) {
      throw refusal("it must be a named, concrete class with a constructor without parameters");
    }
    types = Attributes.typesOf(type);
    if (types.isEmpty()) {
      throw refusal("it has no @Attribute field, so nothing would be stored");
    }
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      Stream.of(owner.getDeclaredFields())
          .filter(field -> field.isAnnotationPresent(Attribute.class))
          .forEach(field -> fields.putIfAbsent(field.getName(), field));
    }
    builtIn =
        Timestamps.class.isAssignableFrom(type)
            ? Set.of("id", "createdAt", "updatedAt")
            : Set.of("id");
    types.keySet().forEach(this::check);
  }

  private void check(String name) {
    if (builtIn.contains(name)) {
      throw refusal("every record has " + name + "() already. Rename the attribute");
    }
    if (holdsModel(typeOf(name))) {
      throw refusal(name + " holds another model. Hold an id, and use belongsTo or hasMany");
    }
  }

  private static boolean holdsModel(Type type) {
    if (type instanceof Class<?> plain) {
      return plain.isArray()
          ? holdsModel(plain.componentType())
          : Model.class.isAssignableFrom(plain);
    }
    if (type instanceof ParameterizedType generic) {
      return holdsModel(generic.getRawType())
          || Stream.of(generic.getActualTypeArguments()).anyMatch(ModelSchema::holdsModel);
    }
    if (type instanceof GenericArrayType array) {
      return holdsModel(array.getGenericComponentType());
    }
    return type instanceof WildcardType wildcard && holdsModel(wildcard.getUpperBounds()[0]);
  }

  private IllegalArgumentException refusal(String reason) {
    return new IllegalArgumentException(type.getName() + " cannot be a Model: " + reason + ".");
  }

  Map<String, Type> types() {
    return types;
  }

  Type typeOf(String name) {
    Type declared = types.get(name);
    if (declared == null) {
      throw new IllegalArgumentException(
          type.getName() + " has no attribute \"" + name + "\". It has " + types.keySet() + ".");
    }
    return declared;
  }

  private Field field(String name) {
    typeOf(name);
    return requireNonNull(fields.get(name));
  }

  private Attribute options(String name) {
    return requireNonNull(field(name).getAnnotation(Attribute.class));
  }

  private Class<?> boxedTypeOf(String name) {
    return MethodType.methodType(field(name).getType()).wrap().returnType();
  }

  void requireKey(String name) {
    if (boxedTypeOf(name) != Long.class) {
      throw new IllegalArgumentException(
          type.getName() + "." + name + " cannot hold an id. Declare it long or Long.");
    }
  }

  Predicate<@Nullable Object> matcher(String name, @Nullable Object wanted) {
    Class<?> declared = boxedTypeOf(name);
    boolean numeric = wanted instanceof Number && Number.class.isAssignableFrom(declared);
    if (wanted != null && !numeric && !declared.isInstance(wanted)) {
      throw new IllegalArgumentException(
          "%s.%s is a %s, which no %s can equal."
              .formatted(type.getName(), name, declared.getName(), wanted.getClass().getName()));
    }
    return stored ->
        (stored instanceof Number one && wanted instanceof Number other)
            ? same(one, other)
            : Objects.deepEquals(stored, wanted);
  }

  /** Compares numbers by their decimal text, so that 0.1f equals 0.1. */
  private static boolean same(Number one, Number other) {
    if (one instanceof Long && other instanceof Long) {
      return one.equals(other);
    }
    if (!Double.isFinite(one.doubleValue()) || !Double.isFinite(other.doubleValue())) {
      return one.toString().equals(other.toString());
    }
    return new BigDecimal(one.toString()).compareTo(new BigDecimal(other.toString())) == 0;
  }

  void requireShowable(String name) {
    if (!builtIn.contains(name) && (options(name).hidden() || options(name).privateAccess())) {
      throw new IllegalArgumentException(
          type.getName() + "." + name + " is hidden or private, so a template cannot show it.");
    }
  }

  String show(Model record, String name) {
    if (!builtIn.contains(name)) {
      return Objects.toString(Attributes.<@Nullable Object>get(record, name), "");
    }
    if (name.equals("id")) {
      return Long.toString(record.id());
    }
    Timestamps stamped = (Timestamps) record;
    return (name.equals("createdAt") ? stamped.createdAt() : stamped.updatedAt())
        .map(Instant::toString)
        .orElse("");
  }
}
