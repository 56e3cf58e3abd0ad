package io.protoweave.internal.objects.field;

import io.protoweave.internal.objects.overlay.NestedStandIn;
import io.protoweave.internal.runtime.state.PlainStateKey;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateKey;
import io.protoweave.internal.runtime.state.StateStorage;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The per-object state of a localized object: its {@link Localization}, and the stand-ins handed
 * out for its fields. A clone of the object shares the same stand-ins.
 */
final class LocalizedState implements Cloneable {
  private static final StateKey KEY = PlainStateKey.of(LocalizedState.class);

  volatile @Nullable Localization localization;
  final Map<Field, NestedStandIn> views = new ConcurrentHashMap<>(2);

  /**
   * A cached result of {@link ManagedField#pastLocalized}. It is valid while the field's takeover
   * count is unchanged.
   */
  record Shortcut(Object end, long takeovers) {}

  final Map<ManagedField, Shortcut> shortcuts = new ConcurrentHashMap<>(2);

  static LocalizedState of(Object object) {
    return (LocalizedState) StateArray.state(StateStorage.stateArrayOf(object), object, KEY);
  }

  /** Returns null for an object that is not localized. */
  static @Nullable LocalizedState ifAny(Object object) {
    PrototypeChain chain = ManagedLayout.of(object.getClass()).chain();
    return chain != null && chain.isLocalized(object) ? of(object) : null;
  }

  @Override
  public LocalizedState clone() {
    LocalizedState copy = new LocalizedState();
    copy.localization = localization;
    copy.views.putAll(views);
    Localization shared = localization;
    if (shared != null) {
      shared.noteClone(this, copy);
    }
    return copy;
  }
}
