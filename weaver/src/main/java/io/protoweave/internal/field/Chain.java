package io.protoweave.internal.field;

import io.protoweave.internal.emit.Plumbing;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.RawField;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** The way from the objects of one line of {@code Delegating} classes to their prototypes. */
public final class Chain {
  final RawField prototype;
  final RawField localized;

  Chain(Class<?> root) {
    prototype = RawField.named(root, Plumbing.PROTOTYPE_FIELD);
    localized = RawField.named(root, Plumbing.LOCALIZED_FIELD);
  }

  /** Returns an {@code (Object)Object}. */
  public MethodHandle toPrototype() {
    return prototype.getter();
  }

  public @Nullable Object prototypeOf(Object object) {
    return prototype.get(object);
  }

  boolean isLocalized(Object object) {
    return Calls.test(localized.getter(), object);
  }
}
