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
 * All that a value holds at one moment, laid flat. It tells whether the value has been changed in
 * place, and needs no {@code equals} for that. It refers to none of the value's mutable parts.
 */
public final class ValueSnapshot {
  private final List<@Nullable Object> parts = new ArrayList<>();

  /**
   * Stands for a mutable part: its class, and its number of parts or, negated, where it came first.
   */
  private record Token(Class<?> type, int size) {}

  private ValueSnapshot() {}

  public static ValueSnapshot of(@Nullable Object value) {
    return of(value, Integer.MAX_VALUE);
  }

  /** Stops after {@code most} parts, so that a comparison need not walk all of a large graph. */
  private static ValueSnapshot of(@Nullable Object value, int most) {
    ValueSnapshot snapshot = new ValueSnapshot();
    IdentityHashMap<Object, Integer> met = new IdentityHashMap<>();
    List<@Nullable Object> open = new ArrayList<>(Collections.singletonList(value));
    for (int i = 0; i < open.size() && i < most; i++) {
      Object part = open.get(i);
      if (part == null || SharingRules.isShared(part)) {
        snapshot.parts.add(part);
      } else if (met.putIfAbsent(part, i) != null) {
        snapshot.parts.add(new Token(part.getClass(), -1 - requireNonNull(met.get(part))));
      } else {
        List<@Nullable Object> inside = partsOf(part);
        snapshot.parts.add(new Token(part.getClass(), inside.size()));
        open.addAll(inside);
      }
    }
    return snapshot;
  }

  /** Whether a value holds just what this one did. */
  public boolean describes(@Nullable Object value) {
    return matches(value, Objects::deepEquals);
  }

  /**
   * As {@link #describes}, for a value that the same code has made another time. Lambdas, and
   * values such as a {@code Pattern}, are then new objects without an {@code equals}.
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
      // Reading one fills its caches.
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
