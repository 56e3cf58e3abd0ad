package io.protoweave.internal.objects.copy;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.RawField;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A flattened, breadth-first snapshot of everything that a value holds. Comparing it with the value
 * later shows whether the value was modified in place, without relying on {@code equals}. It holds
 * no reference to the value's mutable parts.
 */
public final class ValueSnapshot {
  private final List<@Nullable Object> parts = new ArrayList<>();

  /**
   * Represents a mutable part by its class and its number of parts. A negative size is a
   * back-reference to the position where the same object first occurred.
   */
  private record Token(Class<?> type, int size) {}

  private ValueSnapshot() {}

  public static ValueSnapshot of(@Nullable Object value) {
    return of(value, Integer.MAX_VALUE);
  }

  /** Stops after {@code most} parts, so that a comparison need not walk all of a large graph. */
  private static ValueSnapshot of(@Nullable Object value, int most) {
    ValueSnapshot snapshot = new ValueSnapshot();
    IdentityHashMap<Object, Integer> firstPositions = new IdentityHashMap<>();
    List<@Nullable Object> queue = new ArrayList<>(Collections.singletonList(value));
    for (int i = 0; i < queue.size() && i < most; i++) {
      Object part = queue.get(i);
      if (part == null || SharingRules.isShared(part)) {
        snapshot.parts.add(part);
      } else if (firstPositions.putIfAbsent(part, i) != null) {
        snapshot.parts.add(
            new Token(part.getClass(), -1 - requireNonNull(firstPositions.get(part))));
      } else {
        List<@Nullable Object> inside = partsOf(part);
        snapshot.parts.add(new Token(part.getClass(), inside.size()));
        queue.addAll(inside);
      }
    }
    return snapshot;
  }

  /** Whether a value has exactly the content of this snapshot. */
  public boolean describes(@Nullable Object value) {
    return matches(value, Objects::deepEquals);
  }

  /**
   * Like {@link #describes}, for a value from a second run of the same code. It tolerates lambdas
   * and values such as a {@code Pattern}, which are new objects each time and have no {@code
   * equals}.
   */
  public boolean resembles(@Nullable Object value) {
    return matches(
        value,
        (mine, theirs) ->
            Objects.deepEquals(mine, theirs)
                || (mine != null && theirs != null && looksLike(mine, theirs)));
  }

  private static boolean looksLike(Object mine, Object theirs) {
    return mine.getClass().isHidden()
        ? theirs.getClass().isHidden()
        : mine.getClass() == theirs.getClass()
            && !(mine instanceof Token)
            && !SharingRules.isUnique(mine.getClass())
            && (Jvm.isJdk(mine.getClass())
                ? mine.toString().equals(theirs.toString())
                : partsOf(mine).equals(partsOf(theirs)));
  }

  private boolean matches(
      @Nullable Object value, BiPredicate<@Nullable Object, @Nullable Object> same) {
    List<@Nullable Object> others = of(value, parts.size() + 1).parts;
    return others.size() == parts.size()
        && IntStream.range(0, parts.size()).allMatch(i -> same.test(parts.get(i), others.get(i)));
  }

  @SuppressWarnings("JavaUtilDate")
  private static List<@Nullable Object> partsOf(Object value) {
    List<@Nullable Object> parts = new ArrayList<>();
    if (value instanceof Collection<?> items) {
      parts.addAll(items);
    } else if (value instanceof Map<?, ?> map) {
      parts.addAll(map.keySet());
      parts.addAll(map.values());
    } else if (value instanceof Date date) {
      // Compare by time, because merely reading a Date changes its cache fields.
      parts.add(date.getTime());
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
