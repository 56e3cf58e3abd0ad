package io.protoweave.internal.state;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The array that holds all that one object has. It is never changed once published, so that a read
 * takes no lock. It starts with the owner and the layers; pairs of a key and a value follow.
 */
public final class Slots {
  static final int OWNER = 0;
  static final int LAYERS = 1;
  static final int FIRST_KEY = 2;
  static final @Nullable Object[] EMPTY = new Object[FIRST_KEY];

  private Slots() {}

  public static @Nullable Object layers(@Nullable Object[] slots) {
    return slots[LAYERS];
  }

  /** Returns the owner's state for a key, which is made now if there is none. */
  public static Object state(@Nullable Object[] slots, Object owner, StateKey key) {
    // The first pair is the common case, and the JIT compiles it better outside the loop.
    Object state =
        slots.length > FIRST_KEY + 1 && slots[FIRST_KEY] == key
            ? slots[FIRST_KEY + 1]
            : get(slots, key);
    return state != null ? state : Creation.once(owner, key);
  }

  static @Nullable Object get(@Nullable Object[] slots, Object key) {
    for (int i = FIRST_KEY; i < slots.length; i += 2) {
      if (slots[i] == key) {
        return slots[i + 1];
      }
    }
    return null;
  }

  /** Returns the pairs, in order. Keys are the agent's own objects or strings. */
  static Map<Object, Object> pairs(@Nullable Object[] slots) {
    Map<Object, Object> pairs = new LinkedHashMap<>();
    for (int i = FIRST_KEY; i < slots.length; i += 2) {
      pairs.put(requireNonNull(slots[i]), requireNonNull(slots[i + 1]));
    }
    return pairs;
  }

  static @Nullable Object[] of(@Nullable Object layers, Map<Object, Object> pairs) {
    @Nullable Object[] slots = new Object[FIRST_KEY + 2 * pairs.size()];
    slots[LAYERS] = layers;
    int i = FIRST_KEY;
    for (Map.Entry<Object, Object> pair : pairs.entrySet()) {
      slots[i++] = pair.getKey();
      slots[i++] = pair.getValue();
    }
    return slots;
  }
}
