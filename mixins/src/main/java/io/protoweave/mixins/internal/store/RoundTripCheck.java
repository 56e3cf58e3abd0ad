package io.protoweave.mixins.internal.store;

import io.protoweave.Attribute;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Checks whether a value survived a JSON round trip. A user's class is compared field by field,
 * since its {@code equals} may be missing or compare only a key. The implementation class of a
 * collection is ignored.
 */
final class RoundTripCheck {
  private RoundTripCheck() {}

  static boolean same(@Nullable Object one, @Nullable Object other) {
    if (one == null || other == null) {
      return one == null && other == null;
    }
    if (!Objects.equals(orderOf(one), orderOf(other))) {
      return false;
    }
    if (one instanceof Map<?, ?> map && other instanceof Map<?, ?> back) {
      return map.size() == back.size()
          && map.entrySet().stream()
              .allMatch(
                  entry ->
                      back.containsKey(entry.getKey())
                          && same(entry.getValue(), back.get(entry.getKey())));
    }
    if (one instanceof Collection<?> items && other instanceof Collection<?> back) {
      return sameItems(items, back);
    }
    if (one.getClass() != other.getClass()) {
      return false;
    }
    if (one.getClass().isArray()) {
      return Array.getLength(one) == Array.getLength(other)
          && IntStream.range(0, Array.getLength(one))
              .allMatch(i -> same(Array.get(one, i), Array.get(other, i)));
    }
    return (one instanceof Enum<?> || isOfJdk(one.getClass()))
        ? one.equals(other)
        : sameFields(one, other);
  }

  private static @Nullable Comparator<?> orderOf(Object value) {
    if (value instanceof SortedSet<?> set) {
      return set.comparator();
    }
    return value instanceof SortedMap<?, ?> map ? map.comparator() : null;
  }

  private static boolean sameItems(Collection<?> items, Collection<?> back) {
    if (items.size() != back.size() || (items instanceof Set<?>) != (back instanceof Set<?>)) {
      return false;
    }
    Iterator<?> inOrder = back.iterator();
    return items.stream().allMatch(item -> same(item, inOrder.next()))
        || (back instanceof Set<?> && items.stream().allMatch(item -> hasLike(back, item)));
  }

  private static boolean hasLike(Collection<?> items, @Nullable Object wanted) {
    return (wanted != null && isOfJdk(wanted.getClass()))
        ? items.contains(wanted)
        : items.stream().anyMatch(item -> same(wanted, item));
  }

  private static boolean isOfJdk(Class<?> type) {
    return type.getName().startsWith("java.");
  }

  private static boolean sameFields(Object one, Object other) {
    for (Class<?> type = one.getClass(); !isOfJdk(type); type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        // A hidden attribute is synthetic, but it is the user's data all the same.
        if ((field.isSynthetic() && !field.isAnnotationPresent(Attribute.class))
            || (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) != 0) {
          continue;
        }
        try {
          field.trySetAccessible();
          if (!same(field.get(one), field.get(other))) {
            return false;
          }
        } catch (IllegalAccessException closedModule) {
          return one.equals(other);
        }
      }
    }
    return true;
  }
}
