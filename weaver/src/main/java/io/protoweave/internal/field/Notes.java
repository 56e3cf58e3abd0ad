package io.protoweave.internal.field;

import io.protoweave.internal.state.PlainState;
import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.StateKey;
import io.protoweave.internal.state.Store;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What a localized object keeps: its scope, and a follower for each field. It lies among the
 * object's state.
 */
final class Notes implements Cloneable {
  private static final StateKey KEY = PlainState.of(Notes.class);

  private final Map<Object, Object> notes = new ConcurrentHashMap<>(2);

  static Notes of(Object object) {
    return (Notes) Slots.state(Store.slotsOf(object), object, KEY);
  }

  static @Nullable Notes ifAny(Object object) {
    return (Notes) Slots.get(Store.slotsOf(object), KEY);
  }

  @Nullable Object get(Object key) {
    return notes.get(key);
  }

  void put(Object key, @Nullable Object note) {
    notes.compute(key, (any, old) -> note);
  }

  Collection<Object> all() {
    return notes.values();
  }

  @Override
  public Notes clone() {
    Notes copy = new Notes();
    copy.notes.putAll(notes);
    return copy;
  }
}
