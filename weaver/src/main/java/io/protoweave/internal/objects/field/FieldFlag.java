package io.protoweave.internal.objects.field;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.RawField;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Modifier;

/**
 * A boolean beside a field, that says whether the field holds the value. It is written after the
 * value and read before it, so even a racing reader sees the old value or the new. One for each
 * field keeps writes to different fields apart.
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
   * Returns a handle that runs {@code write}, and then sets the flag. To test it first costs more.
   */
  MethodHandle after(MethodHandle write, boolean value) {
    MethodHandle set = MethodHandles.insertArguments(setter, 1, value);
    return MethodHandles.foldArguments(
        MethodHandles.dropArguments(set, 1, write.type().parameterType(1)), write);
  }
}
