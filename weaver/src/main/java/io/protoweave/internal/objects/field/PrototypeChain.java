package io.protoweave.internal.objects.field;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.RawField;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * Accesses the synthetic prototype field of a {@code Delegating} class hierarchy. The topmost
 * delegating class declares it.
 */
public final class PrototypeChain {
  final RawField prototype;
  final RawField localized;

  PrototypeChain(Class<?> root) {
    prototype = RawField.named(root, SyntheticNames.PROTOTYPE_FIELD);
    localized = RawField.named(root, SyntheticNames.LOCALIZED_FIELD);
  }

  /** Returns an {@code (Object)Object} that reads an object's prototype. */
  public MethodHandle toPrototype() {
    return prototype.getter();
  }

  public @Nullable Object prototypeOf(Object object) {
    return prototype.get(object);
  }

  boolean isLocalized(Object object) {
    return HandleCalls.test(localized.getter(), object);
  }
}
