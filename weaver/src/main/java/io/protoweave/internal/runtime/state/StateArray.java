package io.protoweave.internal.runtime.state;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The layout of the array that holds one object's layers and state. It starts with the owner and
 * the layers, followed by key-value pairs. The array is copy-on-write, so reads take no lock.
 */
public final class StateArray {
  static final int OWNER = 0;
  static final int LAYERS = 1;
  static final int FIRST_KEY = 2;
  static final @Nullable Object[] EMPTY = new Object[FIRST_KEY];

  private StateArray() {}

  public static @Nullable Object layers(@Nullable Object[] array) {
    return array[LAYERS];
  }

  /** Returns the owner's state for a key, which is made now if there is none. */
  public static Object state(@Nullable Object[] array, Object owner, StateKey key) {
    Object state = get(array, key);
    return state != null ? state : StateInitialiser.once(owner, key);
  }

  public static @Nullable Object get(@Nullable Object[] array, Object key) {
    for (int i = FIRST_KEY; i < array.length; i += 2) {
      if (array[i] == key) {
        return array[i + 1];
      }
    }
    return null;
  }

  /** Returns the pairs, in order. Keys are the agent's own objects or strings. */
  static Map<Object, Object> pairs(@Nullable Object[] array) {
    Map<Object, Object> pairs = new LinkedHashMap<>();
    for (int i = FIRST_KEY; i < array.length; i += 2) {
      pairs.put(requireNonNull(array[i]), requireNonNull(array[i + 1]));
    }
    return pairs;
  }

  /** Returns a new array with these pairs, and the owner and layers of {@code old}. */
  static @Nullable Object[] of(@Nullable Object[] old, Map<Object, Object> pairs) {
    @Nullable Object[] array = new Object[FIRST_KEY + 2 * pairs.size()];
    System.arraycopy(old, 0, array, 0, FIRST_KEY);
    int i = FIRST_KEY;
    for (Map.Entry<Object, Object> pair : pairs.entrySet()) {
      array[i++] = pair.getKey();
      array[i++] = pair.getValue();
    }
    return array;
  }
}
