package io.protoweave.internal.objects.field;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The managed fields of a class and its ancestors. A class that was not woven as it loaded adds
 * none to those of its ancestors.
 */
public final class ManagedLayout {
  public static final String HOW_TO_GET_ATTRIBUTES =
      "Put @Attribute on its fields, let it implement Proto, and load it under the agent.";

  private static final ClassValue<ManagedLayout> ALL =
      new PerClass<>() {
        @Override
        protected ManagedLayout make(Class<?> type) {
          return new ManagedLayout(type);
        }
      };

  private final Class<?> type;
  private final List<ManagedField> fields = new ArrayList<>();
  private final Map<String, AttributeField> attributes = new LinkedHashMap<>();
  private @Nullable PrototypeChain chain;

  private ManagedLayout(Class<?> type) {
    this.type = type;
    if (type.getSuperclass() != null) {
      ManagedLayout parent = of(type.getSuperclass());
      fields.addAll(parent.fields);
      attributes.putAll(parent.attributes);
      chain = parent.chain;
    }
    if (!type.isInterface() && Jvm.describe(type).hasGainedMembers()) {
      ClassPool pool = Jvm.pools().of(type);
      // The topmost Delegating class of a hierarchy holds the prototype field. If that class loaded
      // before the agent, it lacks the field, and so do its subclasses.
      if (ManagedFields.isDelegating(pool, Types.nameOf(type))
          && !ManagedFields.isDelegating(pool, Types.nameOf(type.getSuperclass()))) {
        chain = new PrototypeChain(type);
      }
      for (FieldInfo info : ManagedFields.of(pool, Types.nameOf(type))) {
        ManagedField field = new ManagedField(type, info, chain);
        fields.add(field);
        if (field.attribute() != null) {
          attributes.put(info.name(), new AttributeField(field, field.attribute()));
        }
      }
      if (!AttributeInfo.declaredBy(pool.get(Types.nameOf(type))).isEmpty()) {
        EarlyFieldUsers.rewrite(type);
      }
    }
  }

  public static ManagedLayout of(Class<?> type) {
    return ALL.get(type);
  }

  /** Returns a handle that reads or writes any field as its class's own code would. */
  public static MethodHandle access(Class<?> declarer, FieldInfo field, boolean write) {
    for (ManagedField managed : of(declarer).fields) {
      if (managed.raw().field().getDeclaringClass() == declarer && managed.raw().fits(field)) {
        return write ? managed.writer() : managed.reader();
      }
    }
    return MemberHandles.field(declarer, field, write);
  }

  /**
   * Returns the handle that stores an attribute's initial value. A container from a static constant
   * is copied, since all objects would otherwise share it.
   */
  public static MethodHandle starter(
      Class<?> declarer, String name, boolean isConstant, boolean isChecked) {
    MethodHandle start = of(declarer).attribute(name, declarer.getName()).own().starter(isChecked);
    return isConstant && !start.type().parameterType(1).isPrimitive()
        ? MethodHandles.filterArguments(
            start, 1, MemberHandles.own(ObjectCopier.class, "ofContainer"))
        : start;
  }

  /** Gives a clone or a shallow copy its own copies of the mutable defaults that it has. */
  public static void unshareDefaults(Object clone) {
    for (ManagedField field : of(clone.getClass()).fields) {
      if (field.attribute() != null && !field.isInherited(clone)) {
        field.attribute().unshareDefault(clone);
      }
    }
  }

  /** Returns the managed fields, with those of superclasses first. */
  List<ManagedField> fields() {
    return fields;
  }

  /**
   * Returns the access to an object's prototype, or null if the class is not {@code Delegating}.
   */
  public @Nullable PrototypeChain chain() {
    return chain;
  }

  public Map<String, AttributeField> attributes() {
    return Collections.unmodifiableMap(attributes);
  }

  /**
   * Finds an attribute.
   *
   * @throws WeaveException if there is none of that name
   */
  public AttributeField attribute(String name, String operation) {
    AttributeField found = attributes.get(name);
    if (found == null) {
      throw Problems.error(
          type.getName() + " has no attribute \"" + name + "\".",
          operation,
          attributes.isEmpty()
              ? HOW_TO_GET_ATTRIBUTES
              : Suggestions.offer(name, attributes.keySet())
                  + "It has "
                  + String.join(", ", attributes.keySet())
                  + ".");
    }
    return found;
  }
}
