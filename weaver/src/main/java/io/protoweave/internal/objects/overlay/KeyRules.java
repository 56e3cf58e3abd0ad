package io.protoweave.internal.objects.overlay;

import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.objects.copy.JdkWrappers;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.PerClass;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Describes how an original map or set compares, orders and rejects keys, so that its overlay can
 * behave the same.
 */
@SuppressWarnings({"unchecked", "IdentityHashMapUsage"})
final class KeyRules {
  private static final MethodHandle HASH_MAP_NODE =
      MemberHandles.method(
          HashMap.class, INVOKEVIRTUAL, "getNode", "(Ljava/lang/Object;)Ljava/util/HashMap$Node;");

  private static final Comparator<Object> NATURAL =
      (first, second) -> ((Comparable<Object>) first).compareTo(second);

  private static final ClassValue<Boolean> HAS_EQUALS =
      new PerClass<>() {
        @Override
        protected Boolean make(Class<?> type) {
          // A marked class has a synthetic override of each method that it inherits from Object.
          return Stream.<Class<?>>iterate(type, at -> at != Object.class, Class::getSuperclass)
              .flatMap(at -> Stream.of(at.getDeclaredMethods()))
              .anyMatch(method -> method.getName().equals("equals") && !method.isSynthetic());
        }
      };

  private static final Set<String> LOOK_UPS = Set.of("get", "containsKey", "contains");

  private static final ClassValue<Boolean> HAS_OWN_LOOK_UP =
      new PerClass<>() {
        @Override
        protected Boolean make(Class<?> type) {
          return (Map.class.isAssignableFrom(type) || Set.class.isAssignableFrom(type))
              && Stream.<Class<?>>iterate(type, at -> !Jvm.isJdk(at), Class::getSuperclass)
                  .flatMap(at -> Stream.of(at.getDeclaredMethods()))
                  .anyMatch(it -> LOOK_UPS.contains(it.getName()) && takesAnyKey(it));
        }
      };

  /** The container that stores the keys: for most sets, the map inside. */
  private final Object table;

  private final boolean sorted;
  private final @Nullable Comparator<Object> comparator;
  private final @Nullable MethodHandle modCount;

  KeyRules(Object root) {
    table = JdkWrappers.tableOf(root instanceof Overlay overlay ? overlay.snapshot() : root);
    Object ordered = root instanceof SortedSet || root instanceof SortedMap ? root : table;
    sorted = ordered instanceof SortedMap || ordered instanceof SortedSet;
    comparator =
        (Comparator<Object>)
            (ordered instanceof SortedMap<?, ?> map
                ? map.comparator()
                : ordered instanceof SortedSet<?> set ? set.comparator() : null);
    // Properties inherits the field from Hashtable, and never changes it.
    modCount =
        root instanceof Overlay || table instanceof Properties
            ? null
            : Stream.of(HashMap.class, TreeMap.class, IdentityHashMap.class, Hashtable.class)
                .filter(type -> type.isInstance(table))
                .map(type -> RawField.named(type, "modCount").getter())
                .findFirst()
                .orElse(null);
  }

  /**
   * Whether a map is access-ordered or evicts entries. An overlay would change the first kind by
   * reading it, and could imitate neither.
   */
  static boolean isCache(Map<?, ?> map) {
    return map instanceof LinkedHashMap
        && (Objects.equals(RawField.named(LinkedHashMap.class, "accessOrder").get(map), true)
            || Stream.<Class<?>>iterate(map.getClass(), at -> !Jvm.isJdk(at), Class::getSuperclass)
                .flatMap(at -> Stream.of(at.getDeclaredMethods()))
                .anyMatch(it -> it.getName().equals("removeEldestEntry") && !it.isSynthetic()));
  }

  /**
   * Whether a map or set looks keys up by code of its own, which may ignore case or record the
   * access, and declares that it can be copied. Only a copy keeps such behaviour.
   */
  static boolean hasOwnLookUpAndClone(Object container) {
    return container instanceof Cloneable && HAS_OWN_LOOK_UP.get(container.getClass());
  }

  /** Whether the original may compare keys in a way that {@link #newTable} does not know. */
  boolean mayCompareOtherwise() {
    return !sorted && HAS_OWN_LOOK_UP.get(table.getClass());
  }

  Class<?> tableClass() {
    return table.getClass();
  }

  /** Whether {@link #version} changes each time that the original gains or loses a key. */
  boolean hasVersion() {
    return modCount != null;
  }

  int version() {
    return modCount == null ? 0 : (int) Objects.requireNonNull(HandleCalls.call(modCount, table));
  }

  /** Returns the order of the keys, or null if new keys go to the end. */
  @Nullable Comparator<Object> order() {
    return sorted || isOfEnums() ? Objects.requireNonNullElse(comparator, NATURAL) : null;
  }

  private boolean isOfEnums() {
    return table instanceof EnumMap || table instanceof EnumSet;
  }

  boolean isConcurrent() {
    return table instanceof ConcurrentMap || table instanceof Hashtable;
  }

  /**
   * Refuses a null key if the original is concurrent or holds enums, and a null value if it is
   * concurrent, as the original would.
   */
  void check(@Nullable Object key, @Nullable Object value) {
    if (isConcurrent() || isOfEnums()) {
      Objects.requireNonNull(key, "The original takes no null key or element.");
    }
    if (isConcurrent()) {
      Objects.requireNonNull(value, "The original takes no null value.");
    }
  }

  /**
   * Whether the original compares this key by identity, so that a stand-in never equals its source.
   */
  boolean comparesByIdentity(Object key) {
    return !sorted && (table instanceof IdentityHashMap || !HAS_EQUALS.get(key.getClass()));
  }

  boolean areEqual(Object first, Object second) {
    return sorted
        ? Objects.requireNonNull(order()).compare(first, second) == 0
        : first.equals(second);
  }

  /**
   * Returns the original's own key that equals this one, if it can be found quickly, and otherwise
   * the given key. The original's key is safer to keep than the look-up key, which the caller may
   * modify later.
   */
  @Nullable Object storedKey(@Nullable Object key) {
    if (table instanceof HashMap) {
      return HandleCalls.call(HASH_MAP_NODE, table, key) instanceof Map.Entry<?, ?> node
          ? node.getKey()
          : key;
    }
    if (key != null && table instanceof NavigableMap<?, ?> map) {
      Object next = ((NavigableMap<Object, ?>) map).ceilingKey(key);
      return next != null && areEqual(key, next) ? next : key;
    }
    return key;
  }

  /** Returns an empty map that tells keys apart as the original does. */
  <V extends @Nullable Object> Map<@Nullable Object, V> newTable() {
    if (sorted) {
      return new TreeMap<>(comparator);
    }
    return table instanceof IdentityHashMap ? new IdentityHashMap<>() : new LinkedHashMap<>();
  }

  /** Returns an empty map of the original's kind, for a copy or for serialisation. */
  Map<@Nullable Object, @Nullable Object> newMap() {
    if (isConcurrent()) {
      return sorted ? new ConcurrentSkipListMap<>(comparator) : new ConcurrentHashMap<>();
    }
    if (table instanceof EnumMap<?, ?> original) {
      Map<?, ?> empty = original.clone();
      empty.clear();
      return (Map<@Nullable Object, @Nullable Object>) empty;
    }
    return newTable();
  }

  /** As {@link #newMap}, for a set. */
  Set<@Nullable Object> newSet() {
    if (isConcurrent()) {
      return sorted ? new ConcurrentSkipListSet<>(comparator) : ConcurrentHashMap.newKeySet();
    }
    if (table instanceof EnumSet<?> original) {
      Set<?> empty = original.clone();
      empty.clear();
      return (Set<@Nullable Object>) empty;
    }
    if (table instanceof IdentityHashMap) {
      return Collections.newSetFromMap(new IdentityHashMap<>());
    }
    return sorted ? new TreeSet<>(comparator) : new LinkedHashSet<>();
  }

  private static boolean takesAnyKey(Method method) {

    return Arrays.equals(method.getParameterTypes(), new Class<?>[] {Object.class})
        && !method.isSynthetic();
  }
}
