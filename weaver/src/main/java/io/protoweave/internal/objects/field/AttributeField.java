package io.protoweave.internal.objects.field;

import io.protoweave.internal.objects.copy.GenericTypes;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Type;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An attribute as the api accesses it: by name, with values whose types are checked at run time.
 */
public final class AttributeField {
  private final ManagedField field;
  private final OwnValue own;
  private final AttributeInfo info;
  private final Class<?> declarer;
  private volatile @Nullable MethodHandle getter;
  private volatile @Nullable MethodHandle setter;

  AttributeField(ManagedField field, OwnValue own) {
    this.field = field;
    this.own = own;
    info = own.info();
    declarer = field.raw().field().getDeclaringClass();
  }

  public AttributeInfo info() {
    return info;
  }

  /** Returns its type as a member of a class. */
  public Type typeIn(Class<?> holder) {
    return GenericTypes.asMemberOf(holder, field.raw().field().getGenericType());
  }

  OwnValue own() {
    return own;
  }

  ClassDefaults defaults() {
    return own.defaults();
  }

  /**
   * Converts a value to the field's type, widening a primitive if needed.
   *
   * @throws WeaveException if the value has an incompatible type
   */
  public @Nullable Object convert(Class<?> holder, @Nullable Object value, String operation) {
    Type type = typeIn(holder);
    Object widened = ValueConversions.widen(value, GenericTypes.erasure(type));
    if (widened != null) {
      return widened;
    }
    String misfit = GenericTypes.misfit(value, type);
    if (misfit != null) {
      String expected = GenericTypes.spell(type);
      throw Problems.error(
          info.field().place() + " takes " + expected + ", but got " + misfit + ".",
          operation,
          "Give a value of type " + expected + ".");
    }
    return value;
  }

  /**
   * Checks that the attribute's options allow this access from outside its class, and returns this
   * attribute.
   */
  public AttributeField reached(boolean writes, String operation) {
    if (info.isPrivate()) {
      throw Problems.error(
          info.field().place() + " is private.", operation, "Use it from inside its class.");
    }
    if (writes && info.isReadOnly()) {
      throw Problems.error(
          info.field().place() + " is read-only.",
          operation,
          "Give its value when the object is created.");
    }
    return this;
  }

  /** Reads the field, as its class's code would. */
  public @Nullable Object read(Object object) {
    return HandleCalls.call(field.reader(), object);
  }

  /** Writes a converted value to the field, as its class's code would. */
  public void write(Object object, @Nullable Object value) {
    HandleCalls.call(field.writer(), object, value);
  }

  /**
   * Writes a converted value without running the attribute's check. The object must not be a
   * derived one.
   */
  public void writeUnchecked(Object object, @Nullable Object value) {
    own.give(object, value);
  }

  public @Nullable Object callGetter(Object object) {
    MethodHandle found = getter;
    if (found == null) {
      found = accessor(info::isGetter, field.reader());
      getter = found;
    }
    return HandleCalls.call(found, object);
  }

  /** Passes a converted value to the setter, or to the field if there is none. */
  public void callSetter(Object object, @Nullable Object value) {
    MethodHandle found = setter;
    if (found == null) {
      found = accessor(info::isSetter, field.writer());
      setter = found;
    }
    HandleCalls.call(found, object, value);
  }

  private MethodHandle accessor(Predicate<MethodInfo> isIt, MethodHandle otherwise) {
    for (MethodSlot slot : ClassStacks.of(declarer).plan().table().all()) {
      if (isIt.test(slot.top())) {
        return MemberHandles.virtual(declarer, slot.top());
      }
    }
    return otherwise;
  }

  /** Removes the object's own value, so that it reads its prototype's value or the default. */
  public void reset(Object object) {
    FieldOwnership.reset(field, own, object);
  }

  /** Returns an action that restores the object's field to its present state. */
  public Runnable snapshot(Object object) {
    return field.snapshot(object);
  }

  /**
   * Returns the value to store when an object is created with {@code value}. An accumulating
   * attribute combines it with the default.
   */
  public @Nullable Object onCreation(Object object, @Nullable Object value) {
    return defaults().onCreation(() -> read(object), value);
  }

  public @Nullable Object defaultOf(Class<?> type, String operation) {
    checkHasDefault(operation);
    return defaults().of(type);
  }

  /** Sets a class's default, and returns an action that undoes that. */
  public Runnable setDefault(Class<?> type, @Nullable Object value, String operation) {
    checkHasDefault(operation);
    Object converted = convert(type, value, operation);
    own.checkDefault(converted);
    return defaults().set(type, ObjectCopier.deep(converted));
  }

  private void checkHasDefault(String operation) {
    if (info.isLazy()) {
      throw Problems.error(
          info.field().place() + " is made for each object by its builder, so it has no default.",
          operation,
          "Call the builder, or put a layer on it.");
    }
  }
}
