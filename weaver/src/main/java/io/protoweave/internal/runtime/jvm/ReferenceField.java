package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.transform.emit.UnsafeClasses;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Access to an instance field of a reference type, whatever its visibility. It does the job of a
 * {@code VarHandle}, without the classes that the JDK generates for one. Where this record is a
 * constant, the JIT compiles each method to the bare access.
 *
 * <p>Values are not checked against the field's type, so callers must store only what fits.
 */
public record ReferenceField(
    AtomicReferenceFieldUpdater<Object, @Nullable Object> updater,
    Function<Object, @Nullable Object> plainReader) {
  @SuppressWarnings("unchecked")
  private static final BiFunction<Class<?>, String, Object> UPDATERS =
      (BiFunction<Class<?>, String, Object>)
          Jvm.hiddenInstance(Object.class, UnsafeClasses.fieldUpdater());

  /** Returns the access to a field, which must be the only one of its name in that class. */
  @SuppressWarnings("unchecked")
  public static ReferenceField of(Class<?> declarer, String name) {
    Object updater = UPDATERS.apply(declarer, name);
    return new ReferenceField(
        (AtomicReferenceFieldUpdater<Object, @Nullable Object>) updater,
        (Function<Object, @Nullable Object>) updater);
  }

  public @Nullable Object getPlain(Object owner) {
    return plainReader.apply(owner);
  }

  public @Nullable Object getVolatile(Object owner) {
    return updater.get(owner);
  }

  public void setVolatile(Object owner, Object value) {
    updater.set(owner, value);
  }

  public boolean compareAndSet(Object owner, @Nullable Object expected, Object value) {
    return updater.compareAndSet(owner, expected, value);
  }
}
