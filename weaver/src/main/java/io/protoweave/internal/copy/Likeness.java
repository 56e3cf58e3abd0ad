package io.protoweave.internal.copy;

import io.protoweave.internal.jvm.RawField;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a value still is as another that it started out like. It needs no {@code equals}.
 */
public final class Likeness {
  private final IdentityHashMap<Object, Object> met = new IdentityHashMap<>();
  private final List<@Nullable Object> open = new ArrayList<>();

  private Likeness() {}

  public static boolean alike(@Nullable Object first, @Nullable Object second) {
    if (Sharing.isShared(first) || Sharing.isShared(second)) {
      return Objects.deepEquals(first, second);
    }
    Likeness likeness = new Likeness();
    boolean alike = likeness.compare(first, second);
    for (List<@Nullable Object> open = likeness.open; alike && !open.isEmpty(); ) {
      alike = likeness.compare(open.remove(open.size() - 1), open.remove(open.size() - 1));
    }
    return alike;
  }

  private boolean compare(@Nullable Object first, @Nullable Object second) {
    if (first == null || second == null || first == second || Sharing.isShared(first)) {
      return Objects.deepEquals(first, second);
    }
    if (met.put(first, second) == second) {
      return true;
    }
    if (first.getClass() != second.getClass()) {
      return false;
    }
    List<@Nullable Object> mine = partsOf(first);
    List<@Nullable Object> theirs = partsOf(second);
    for (int i = 0; i < mine.size() && mine.size() == theirs.size(); i++) {
      open.add(theirs.get(i));
      open.add(mine.get(i));
    }
    return mine.size() == theirs.size();
  }

  private static List<@Nullable Object> partsOf(Object value) {
    List<@Nullable Object> parts = new ArrayList<>();
    if (value instanceof Collection<?> items) {
      parts.addAll(items);
    } else if (value instanceof Map<?, ?> map) {
      parts.addAll(map.keySet());
      parts.addAll(map.values());
    } else if (value instanceof Date date) {
      parts.add(date.toInstant());
    } else if (value.getClass().isArray()) {
      IntStream.range(0, Array.getLength(value)).forEach(i -> parts.add(Array.get(value, i)));
    } else {
      RawField.allOf(value.getClass()).stream()
          .filter(field -> !field.isPlumbing())
          .forEach(field -> parts.add(field.get(value)));
    }
    return parts;
  }
}
