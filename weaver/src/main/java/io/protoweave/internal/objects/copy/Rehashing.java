package io.protoweave.internal.objects.copy;

import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Problems;
import java.lang.invoke.MethodHandle;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Rehashes copied hash tables. A copied key may have a different hash code than its original, for
 * example an identity hash, and would then be in the wrong bucket.
 */
final class Rehashing {
  private static final Set<String> IMMUTABLE_TABLES =
      Set.of("java.util.ImmutableCollections$MapN", "java.util.ImmutableCollections$SetN");

  private Rehashing() {}

  static void mend(List<Object> containers) {
    for (Object container : containers) {
      if ((isMutableTable(container) || isImmutableTable(container)) && !findsAllKeys(container)) {
        rehash(container);
      }
    }
    for (Object container : containers) {
      if (!findsAllKeys(container)) {
        throw Problems.error(
            "A copy of a "
                + container.getClass().getName()
                + " would not find its keys, whose copies have other hash codes.",
            "a deep copy",
            "Give the keys equals and hashCode, or use one of the JDK's collections.");
      }
    }
  }

  /** Wrappers and key sets do not count, because the table that backs them is rehashed itself. */
  private static boolean isMutableTable(Object container) {
    return container instanceof HashMap
        || container instanceof ConcurrentHashMap
        || (Jvm.isJdk(container.getClass())
            && (container instanceof java.util.Hashtable || container instanceof IdentityHashMap));
  }

  private static boolean isImmutableTable(Object container) {
    return IMMUTABLE_TABLES.contains(container.getClass().getName());
  }

  @SuppressWarnings("unchecked")
  private static void rehash(Object container) {
    if (container instanceof Set<?> set) {
      ShallowCopier.copyFields(Set.of(set.toArray()), container);
      return;
    }
    Map<Object, Object> map = (Map<Object, Object>) container;
    List<Map.Entry<Object, Object>> entries = new ArrayList<>();
    map.forEach((key, value) -> entries.add(new AbstractMap.SimpleEntry<>(key, value)));
    if (isImmutableTable(container)) {
      ShallowCopier.copyFields(Map.ofEntries(entries.toArray(new Map.Entry<?, ?>[0])), container);
    } else {
      refill(map, entries);
    }
  }

  /** Uses the JDK's own methods, since a subclass's {@code put} may count, copy or notify. */
  static void refill(Map<?, ?> map, List<Map.Entry<Object, Object>> entries) {
    Class<?> base = SharingRules.jdkClassOf(map.getClass());
    HandleCalls.call(MemberHandles.method(base, INVOKESPECIAL, "clear", "()V"), map);
    MethodHandle put =
        MemberHandles.method(
                base,
                INVOKESPECIAL,
                "put",
                "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;")
            .bindTo(map);
    entries.forEach(entry -> HandleCalls.call(put, entry.getKey(), entry.getValue()));
  }

  private static boolean findsAllKeys(Object container) {
    Set<?> keys = container instanceof Map<?, ?> map ? map.keySet() : (Set<?>) container;
    for (Object key : keys) {
      // Skip entries: an entry set creates them during iteration, and does not hash them.
      if (!SharingRules.isShared(key) && !(key instanceof Map.Entry) && !keys.contains(key)) {
        return false;
      }
    }
    return true;
  }
}
