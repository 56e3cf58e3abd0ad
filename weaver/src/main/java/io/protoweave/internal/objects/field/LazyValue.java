package io.protoweave.internal.objects.field;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An attribute whose value is computed by a builder method on first read. Reads use double-checked
 * locking on the <em>given</em> flag, and the value changes only under the object's lock.
 */
final class LazyValue {
  static final MethodHandle BUILD = MemberHandles.own(LazyValue.class, "build");
  static final MethodHandle GIVE = MemberHandles.own(LazyValue.class, "give");

  /**
   * Stored in the origin field when the builder made the value. Derived objects do not inherit such
   * a value.
   */
  private static final Object BUILT = new Object();

  private final RawField raw;
  private final RawField origin;
  private final FieldFlag given;
  private final MethodHandle builder;
  private final MethodHandle check;
  private final WeakIdentityMap<Object, Boolean> building = new WeakIdentityMap<>();

  LazyValue(
      RawField raw, RawField origin, FieldFlag given, MethodHandle builder, MethodHandle check) {
    this.raw = raw;
    this.origin = origin;
    this.given = given;
    this.builder = builder.asType(methodType(raw.field().getType(), Object.class));
    this.check = check;
  }

  void give(Object object, @Nullable Object value) {
    synchronized (object) {
      raw.set(object, value);
      origin.set(object, null);
      given.set(object, true);
    }
  }

  /** Discards the value, so that the builder runs again on the next read. */
  void forget(Object object) {
    synchronized (object) {
      given.set(object, false);
      origin.set(object, null);
      VarHandle.storeStoreFence();
      raw.set(object, raw.zero());
    }
  }

  /** Returns the {@code (object)T} that reads the field, and builds the value if there is none. */
  MethodHandle reader() {
    MethodHandle read = raw.access(VarHandle.AccessMode.GET_ACQUIRE);
    Class<?> type = read.type().returnType();
    MethodHandle build = MethodHandles.insertArguments(BUILD, 0, this, false).asType(read.type());
    // confirm is (value, object)T, and folding the read into it gives (object)T. It tests the flag
    // again, because forget() may have cleared the field after the first test.
    MethodHandle confirm =
        MethodHandles.guardWithTest(
            MethodHandles.dropArguments(given.test(), 0, type),
            MethodHandles.dropArguments(MethodHandles.identity(type), 1, Object.class),
            MethodHandles.dropArguments(build, 0, type));
    return MethodHandles.guardWithTest(
        given.test(), MethodHandles.foldArguments(confirm, read), build);
  }

  /**
   * Whether the value was set rather than built. A write by reflection does not set the flag, so a
   * non-zero field counts too.
   */
  boolean wasGiven(Object object) {
    return (given.isSet(object) || !Objects.equals(raw.zero(), raw.get(object)))
        && origin.get(object) != BUILT;
  }

  /**
   * Returns the value, building it under the lock if needed. {@code inherits} means that the field
   * holds a prototype's value, which is ignored.
   */
  @Nullable Object build(boolean inherits, Object object) {
    synchronized (object) {
      if (origin.get(object) != BUILT && (inherits || !wasGiven(object))) {
        Object value = runBuilder(object);
        HandleCalls.call(check, object, value);
        origin.set(object, BUILT);
        raw.set(object, value);
      }
      given.set(object, true);
      return raw.get(object);
    }
  }

  private @Nullable Object runBuilder(Object object) {
    if (!building.compareAndSet(object, null, true)) {
      Class<?> declarer = raw.field().getDeclaringClass();
      throw ApiExceptions.of(
          declarer,
          "The builder of "
              + declarer.getName()
              + "."
              + raw.field().getName()
              + " reads the very attribute that it is making.\n  Compute it from the other fields.");
    }
    try {
      return HandleCalls.call(builder, object);
    } finally {
      building.remove(object);
    }
  }
}
