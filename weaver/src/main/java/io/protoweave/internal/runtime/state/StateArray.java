package io.protoweave.internal.runtime.state;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The array that holds all that one object has. It is never changed once published, so that a read
 * takes no lock. It starts with the owner, the layers and their shape; pairs of a key and a value
 * follow.
 */
public final class StateArray {
  static final int OWNER = 0;
  static final int LAYERS = 1;
  static final int SHAPE = 2;
  static final int FIRST_KEY = 3;
  static final @Nullable Object[] EMPTY = new Object[FIRST_KEY];

  private StateArray() {}

  public static @Nullable Object layers(@Nullable Object[] slots) {
    return slots[LAYERS];
  }

  /** The layers know it too, but here it is one load nearer. */
  public static @Nullable Object shape(@Nullable Object[] slots) {
    return slots[SHAPE];
  }

  /** Returns the owner's state for a key, which is made now if there is none. */
  public static Object state(@Nullable Object[] slots, Object owner, StateKey key) {
    Object state = get(slots, key);
    return state != null ? state : StateInitialiser.once(owner, key);
  }

  public static @Nullable Object get(@Nullable Object[] slots, Object key) {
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

  /** Returns slots with these pairs, and the layers of {@code old}. */
  static @Nullable Object[] of(@Nullable Object[] old, Map<Object, Object> pairs) {
    @Nullable Object[] slots = new Object[FIRST_KEY + 2 * pairs.size()];
    System.arraycopy(old, 0, slots, 0, FIRST_KEY);
    int i = FIRST_KEY;
    for (Map.Entry<Object, Object> pair : pairs.entrySet()) {
      slots[i++] = pair.getKey();
      slots[i++] = pair.getValue();
    }
    return slots;
  }
}
