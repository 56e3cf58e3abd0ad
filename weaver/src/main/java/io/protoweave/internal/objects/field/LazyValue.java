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

/** An attribute that has a builder. Its value changes only under its object's lock. */
final class LazyValue {
  static final MethodHandle BUILD = MemberHandles.own(LazyValue.class, "build");
  static final MethodHandle GIVE = MemberHandles.own(LazyValue.class, "give");

  /** The origin of a value that the builder has made, which derived objects do not inherit. */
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

  /** Has the builder run again on the next read. */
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
    // (value, object)T. The flag is tested again, since forget may have cleared the field
    // meanwhile.
    MethodHandle confirm =
        MethodHandles.guardWithTest(
            MethodHandles.dropArguments(given.test(), 0, type),
            MethodHandles.dropArguments(MethodHandles.identity(type), 1, Object.class),
            MethodHandles.dropArguments(build, 0, type));
    return MethodHandles.guardWithTest(
        given.test(), MethodHandles.foldArguments(confirm, read), build);
  }

  /** Reflection gives a value without setting the flag. */
  boolean wasGiven(Object object) {
    return (given.isSet(object) || !Objects.equals(raw.zero(), raw.get(object)))
        && origin.get(object) != BUILT;
  }

  /** {@code inherits} says that what the field holds is not the object's own. */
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
