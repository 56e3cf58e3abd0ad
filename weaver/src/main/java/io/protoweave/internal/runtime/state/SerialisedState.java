package io.protoweave.internal.runtime.state;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.ReferenceField;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Carries an object's state through Java serialisation. An instance of this class is stored in a
 * synthetic field of the object. In the stream, {@link #writeReplace} replaces that instance with
 * an {@code Object[]} of {@link #FORMAT} and name-value pairs, so the stream names no class of the
 * agent. After deserialisation, that array stays in the field until the state is first used.
 */
final class SerialisedState implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final String FORMAT = "protoweave-state/1";

  private final transient Object owner;

  private SerialisedState(Object owner) {
    this.owner = owner;
  }

  /** Makes sure that an object's present state is written with it. */
  static void attach(StateStorage store, Object owner) {
    ReferenceField field = store.savedField();
    if (field != null && !(field.getVolatile(owner) instanceof Object[])) {
      field.setVolatile(owner, new SerialisedState(owner));
    }
  }

  /**
   * Moves deserialised values into the state array, where each key later finds its value by name.
   */
  static void restore(StateStorage store, Object owner) {
    ReferenceField field = store.savedField();
    if (field == null || !(field.getVolatile(owner) instanceof Object[] stream)) {
      return;
    }
    if (stream.length % 2 != 1 || !FORMAT.equals(stream[0])) {
      throw ApiExceptions.of(
          owner.getClass(),
          "The state of this "
              + owner.getClass().getName()
              + " was not serialised in the format "
              + FORMAT
              + ".\n  Read it with the version of Protoweave that wrote it, or a later one.");
    }
    store.change(
        owner,
        pairs -> {
          for (int i = 1; i < stream.length; i += 2) {
            if (stream[i] instanceof String name && stream[i + 1] != null) {
              pairs.putIfAbsent(name, stream[i + 1]);
            }
          }
        });
    field.setVolatile(owner, new SerialisedState(owner));
  }

  /** Gives the clone of a deserialised object its own copy of what has not been restored yet. */
  static void unshare(StateStorage store, Object clone) {
    ReferenceField field = store.savedField();
    if (field != null && field.getVolatile(clone) instanceof Object[] stream) {
      Object[] copy = stream.clone();
      for (int i = 2; i < copy.length; i += 2) {
        copy[i] = copy[i] == null ? null : Jvm.extension().copyState(copy[i]);
      }
      field.setVolatile(clone, copy);
    }
  }

  private @Nullable Object writeReplace() {
    Map<String, Object> named = new TreeMap<>();
    for (Map.Entry<Object, Object> pair :
        StateArray.pairs(StateStorage.stateArrayOf(owner)).entrySet()) {
      if (pair.getKey() instanceof String name) {
        named.putIfAbsent(name, pair.getValue());
      } else if (pair.getKey() instanceof StateKey key
          && key.retired() == null
          && key.savedName() != null) {
        named.put(key.savedName(), key.save(pair.getValue()));
      }
    }
    List<Object> stream = new ArrayList<>(List.of(FORMAT));
    named.forEach(
        (name, value) -> {
          stream.add(name);
          stream.add(value);
        });
    return named.isEmpty() ? null : stream.toArray();
  }
}
