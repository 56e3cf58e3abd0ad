package io.protoweave.internal.objects.field;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.RawField;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Modifier;

/**
 * A synthetic boolean companion of a managed field: either <em>given</em>, which says that the
 * attribute has been set, or <em>inherits</em>, which says that the value is the prototype's. It is
 * written after the value (release) and read before it (acquire), so a racing reader sees either
 * the old value or the new one. Each field has its own flag, so writes to different fields cannot
 * interfere.
 *
 * @param test {@code (Object)boolean}
 * @param setter {@code (Object, boolean)void}
 */
record FieldFlag(RawField raw, MethodHandle test, MethodHandle setter) {
  static FieldFlag beside(RawField field, String prefix) {
    RawField raw =
        RawField.named(field.field().getDeclaringClass(), prefix + field.field().getName());
    boolean isVolatile = Modifier.isVolatile(field.field().getModifiers());
    return new FieldFlag(
        raw,
        raw.access(
            isVolatile ? VarHandle.AccessMode.GET_VOLATILE : VarHandle.AccessMode.GET_ACQUIRE),
        raw.access(
            isVolatile ? VarHandle.AccessMode.SET_VOLATILE : VarHandle.AccessMode.SET_RELEASE));
  }

  boolean isSet(Object object) {
    return HandleCalls.test(test, object);
  }

  void set(Object object, boolean value) {
    HandleCalls.call(setter, object, value);
  }

  /**
   * Returns a handle that runs {@code write} and then sets the flag to {@code value}. The flag is
   * written every time, because testing it first is slower.
   */
  MethodHandle after(MethodHandle write, boolean value) {
    MethodHandle set = MethodHandles.insertArguments(setter, 1, value);
    return MethodHandles.foldArguments(
        MethodHandles.dropArguments(set, 1, write.type().parameterType(1)), write);
  }
}
