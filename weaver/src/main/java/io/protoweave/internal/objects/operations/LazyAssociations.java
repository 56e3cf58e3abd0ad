package io.protoweave.internal.objects.operations;

import io.protoweave.internal.runtime.jvm.FrameworkProxies;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Loads Hibernate's lazy associations before they are copied. The copy of an unloaded proxy would
 * still lead to the managed entity, so a change to it would reach the database.
 */
final class LazyAssociations {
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

  /** Returns what to copy for a value, which for all but a proxy is the value itself. */
  static @Nullable Object load(@Nullable Object value, String operation) {
    if (value == null || !IS_LAZY.get(value.getClass())) {
      return value;
    }
    try {
      // Iterating loads a collection, where size() may only count its rows.
      if (value instanceof Collection<?> items) {
        items.forEach(item -> {});
      } else if (value instanceof Map<?, ?> map) {
        map.forEach((key, item) -> {});
      }
      return FrameworkProxies.unwrap(value, operation);
    } catch (RuntimeException e) {
      // Without a session it leads nowhere, and its copy throws the same exception on first use.
      if (e.getClass().getName().equals("org.hibernate.LazyInitializationException")) {
        return value;
      }
      throw e;
    }
  }
}
