package io.protoweave.internal.objects.operations;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.copy.FrameworkProxies;
import io.protoweave.internal.objects.field.AttributeField;
import io.protoweave.internal.objects.field.ManagedLayout;
import io.protoweave.internal.objects.field.ObjectCopier;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.read.AttributeInfo;
import java.lang.reflect.Type;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads, writes and lists attributes by name, on behalf of the api. */
public final class AttributeAccess {
  private AttributeAccess() {}

  public static Map<String, Type> typesOf(Class<?> type) {
    Map<String, Type> types = new LinkedHashMap<>();
    layoutOf(type)
        .attributes()
        .forEach((name, attribute) -> types.put(name, attribute.typeIn(type)));
    return Collections.unmodifiableMap(types);
  }

  /**
   * Returns a class's layout. A class that failed to weave is initialised first, which throws the
   * real error.
   */
  public static ManagedLayout layoutOf(Class<?> type) {
    if (Jvm.describe(type).wasWovenAtLoad() && !Jvm.describe(type).hasGainedMembers()) {
      Jvm.initialise(type);
    }
    return ManagedLayout.of(type);
  }

  /** Finds the attribute whose default is asked for or set. */
  public static AttributeField ofClass(Class<?> type, String name, String operation) {
    if (type.isInterface() || MemberHandles.supertype(type, ApiNames.MIXIN) != null) {
      throw Problems.error(
          type.getName()
              + " is a mixin or an interface, so it has no attribute \""
              + name
              + "\" itself.",
          operation,
          "Name a class that includes it.");
    }
    return layoutOf(type).attribute(name, operation);
  }

  public static @Nullable Object get(Object object, String name, String operation) {
    return ManagedLayout.of(object.getClass())
        .attribute(name, operation)
        .reached(false, operation)
        .callGetter(object);
  }

  public static void set(Object object, String name, @Nullable Object value, String operation) {
    AttributeField attribute =
        ManagedLayout.of(object.getClass()).attribute(name, operation).reached(true, operation);
    attribute.callSetter(object, attribute.convert(object.getClass(), value, operation));
  }

  public static void reset(Object objectOrProxy, String name, String operation) {
    Object object = FrameworkProxies.unwrap(objectOrProxy, operation);
    ManagedLayout.of(object.getClass())
        .attribute(name, operation)
        .reached(true, operation)
        .reset(object);
  }

  /**
   * Returns a deep copy of the attribute values. They are copied as one graph, so references shared
   * between them are preserved.
   */
  public static Object state(Object object, boolean whole, String operation) {
    Map<Object, @Nullable Object> values =
        read(object, attribute -> whole || !attribute.isHidden(), operation);

    return requireNonNull(ObjectCopier.deep(values));
  }

  static Map<Object, @Nullable Object> read(
      Object objectOrProxy, Predicate<AttributeInfo> counts, String operation) {
    Object object = FrameworkProxies.unwrap(objectOrProxy, operation);
    Map<Object, @Nullable Object> values = new LinkedHashMap<>();
    attributesOf(object.getClass(), operation)
        .forEach(
            (name, attribute) -> {
              if (counts.test(attribute.info())) {
                values.put(name, attribute.read(object));
              }
            });
    return values;
  }

  /**
   * Returns a class's attributes. It throws if there are none, because that usually means a
   * forgotten annotation.
   */
  static Map<String, AttributeField> attributesOf(Class<?> type, String operation) {
    Map<String, AttributeField> attributes = layoutOf(type).attributes();
    if (attributes.isEmpty()) {
      throw Problems.error(
          type.getName() + " has no attributes.", operation, ManagedLayout.HOW_TO_GET_ATTRIBUTES);
    }
    return attributes;
  }
}
