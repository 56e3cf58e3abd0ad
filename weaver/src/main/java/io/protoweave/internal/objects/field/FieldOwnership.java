package io.protoweave.internal.objects.field;

import io.protoweave.internal.objects.copy.FrameworkProxies;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Queries and changes whether a field of a {@code Delegating} object has its own value or inherits
 * its prototype's.
 */
public final class FieldOwnership {
  private FieldOwnership() {}

  public static @Nullable Object prototypeOf(Object object) {
    PrototypeChain chain = ManagedLayout.of(object.getClass()).chain();
    return chain == null ? null : chain.prototypeOf(object);
  }

  public static boolean isOwn(Object objectOrProxy, String name) {
    Object object = FrameworkProxies.unwrap(objectOrProxy, "Delegation.isOwn");
    ManagedField field = find(object, name, "Delegation.isOwn");
    return field == null || field.isOwn(object) || Localization.hasWrittenInside(field, object);
  }

  public static void drop(Object objectOrProxy, String name) {
    Object object = FrameworkProxies.unwrap(objectOrProxy, "Delegation.drop");
    ManagedField field = find(object, name, "Delegation.drop");
    String subject =
        object.getClass().getName() + "." + name + " cannot follow a prototype, because ";
    if (prototypeOf(object) == null) {
      throw Problems.error(
          subject + "this object has none.",
          "Delegation.drop",
          "Drop a field of a derived object.");
    }
    if (field == null) {
      throw Problems.error(subject + "it is final.", "Delegation.drop", "Drop a mutable field.");
    }
    inherit(field, object);
  }

  /** Takes an attribute's value away, so that it follows the prototype or else the default. */
  static void reset(ManagedField field, OwnValue attribute, Object object) {
    if (prototypeOf(object) == null) {
      attribute.reset(object);
      return;
    }
    inherit(field, object);
    if (attribute.lazy() != null) {
      attribute.reset(object);
    }
  }

  private static void inherit(ManagedField field, Object object) {
    Localization.drop(field, object);
    field.inherit(object);
  }

  /** Returns null for a field that never reads through. */
  private static @Nullable ManagedField find(Object object, String name, String operation) {
    Map<String, RawField> byName = new LinkedHashMap<>();
    for (RawField field : RawField.allOf(object.getClass())) {
      if (!field.isPlumbing()) {
        RawField hidden = byName.put(field.field().getName(), field);
        if (hidden != null
            && field.field().getName().equals(name)
            && hidden.field().getDeclaringClass() == field.field().getDeclaringClass()) {
          throw Problems.error(
              field.field().getDeclaringClass().getName()
                  + " has several fields named \""
                  + name
                  + "\".",
              operation,
              "Have the obfuscator keep the names of this class's fields.");
        }
      }
    }
    RawField named = byName.get(name);
    if (named == null) {
      throw Problems.error(
          object.getClass().getName() + " has no instance field \"" + name + "\".",
          operation,
          Suggestions.offer(name, byName.keySet())
              + "It has "
              + String.join(", ", byName.keySet())
              + ".");
    }
    return ManagedLayout.of(object.getClass()).fields().stream()
        .filter(field -> field.raw().equals(named))
        .findFirst()
        .orElse(null);
  }
}
