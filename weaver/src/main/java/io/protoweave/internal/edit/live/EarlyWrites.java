package io.protoweave.internal.edit.live;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The values that one constructor has written to added fields before {@code super(..)}. */
final class EarlyWrites {
  static final MethodHandle NEW = MemberHandles.own(EarlyWrites.class, "create");
  static final MethodHandle ADD = MemberHandles.own(EarlyWrites.class, "add");
  static final MethodHandle SHOW = MemberHandles.own(EarlyWrites.class, "show");
  static final MethodHandle STORE = MemberHandles.own(EarlyWrites.class, "storeIn");

  /**
   * Those of the innermost constructor whose {@code super(..)} is running. Its frame keeps them
   * alive.
   */
  private static final ThreadLocal<@Nullable WeakReference<EarlyWrites>> SHOWN =
      new ThreadLocal<>();

  private final Map<AddedField, Object> cells = new HashMap<>();
  private @Nullable WeakReference<EarlyWrites> outer;

  static EarlyWrites create() {
    return new EarlyWrites();
  }

  static void add(AddedField field, @Nullable Object value, EarlyWrites writes) {
    writes.cells.put(field, field.cellWith(value));
  }

  void show() {
    outer = SHOWN.get();
    SHOWN.set(new WeakReference<>(this));
  }

  static void storeIn(Object owner, EarlyWrites writes) {
    SHOWN.set(writes.outer);
    writes.cells.forEach((field, cell) -> field.adopt(owner, cell));
  }

  /**
   * Returns the cell that a superclass's constructor is to see for an object that has none yet, or
   * null.
   */
  static @Nullable Object shownFor(AddedField field) {
    for (WeakReference<EarlyWrites> at = SHOWN.get(); at != null; ) {
      EarlyWrites writes = at.get();
      if (writes == null || writes.cells.containsKey(field)) {
        return writes == null ? null : writes.cells.get(field);
      }
      at = writes.outer;
    }
    return null;
  }
}
