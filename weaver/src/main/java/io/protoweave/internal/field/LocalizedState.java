package io.protoweave.internal.field;

import io.protoweave.internal.overlay.NestedView;
import io.protoweave.internal.state.PlainState;
import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.StateKey;
import io.protoweave.internal.state.Store;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What a localized object keeps among its state: its localization, and the views that it has handed
 * out for its fields. A clone of the object gets the same views.
 */
final class LocalizedState implements Cloneable {
  private static final StateKey KEY = PlainState.of(LocalizedState.class);

  volatile @Nullable Localization localization;
  final Map<Field, NestedView> views = new ConcurrentHashMap<>(2);

  static LocalizedState of(Object object) {
    return (LocalizedState) Slots.state(Store.slotsOf(object), object, KEY);
  }

  /** Returns null for an object that is not localized. */
  static @Nullable LocalizedState ifAny(Object object) {
    Chain chain = Layout.of(object.getClass()).chain();
    return chain != null && chain.isLocalized(object) ? of(object) : null;
  }

  @Override
  public LocalizedState clone() {
    LocalizedState copy = new LocalizedState();
    copy.localization = localization;
    copy.views.putAll(views);
    return copy;
  }
}
