package io.protoweave.internal.objects.copy;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Takes Hibernate's proxies and collections out of a copy. Both refer to the session, so the copy
 * of an unloaded proxy would still lead to the managed entity, and a change would reach the
 * database.
 */
public final class LazyAssociations {
  private static final ClassValue<Boolean> IS_LAZY =
      new PerClass<>() {
        @Override
        protected Boolean make(Class<?> type) {
          return MemberHandles.supertype(type, "org/hibernate/proxy/HibernateProxy") != null
              || MemberHandles.supertype(type, "org/hibernate/collection/spi/PersistentCollection")
                  != null;
        }
      };

  private LazyAssociations() {}

  static boolean isLazy(Object value) {
    return IS_LAZY.get(value.getClass());
  }

  /**
   * Returns what to copy for a value: the entity behind a proxy, a plain container with the
   * elements of a persistent one, or else the value itself. One that cannot be loaded for lack of a
   * session is also returned as it is.
   */
  public static Object load(Object value) {
    if (!isLazy(value)) {
      return value;
    }
    try {
      Object entity = FrameworkProxies.unwrap(value, "a copy");
      return entity != value ? entity : plainContainer(value);
    } catch (RuntimeException e) {
      // Without a session, a copy cannot reach the database. It throws this exception on first use.
      if (e.getClass().getName().equals("org.hibernate.LazyInitializationException")) {
        return value;
      }
      throw e;
    }
  }

  private static Object plainContainer(Object container) {
    if (container instanceof Map<?, ?> map) {
      return map instanceof SortedMap<?, ?> sorted
          ? new TreeMap<>(sorted)
          : new LinkedHashMap<>(map);
    }
    if (container instanceof Set<?> set) {
      return set instanceof SortedSet<?> sorted ? new TreeSet<>(sorted) : new LinkedHashSet<>(set);
    }
    return container instanceof Collection<?> items ? new ArrayList<>(items) : container;
  }
}
