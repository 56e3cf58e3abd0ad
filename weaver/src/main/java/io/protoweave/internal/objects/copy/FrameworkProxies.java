package io.protoweave.internal.objects.copy;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Unchecked;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds the object behind a proxy of Hibernate or Spring. Such a proxy is a subclass that forwards
 * method calls, so its own fields hold only defaults, and code that reads fields must use the
 * target instead.
 */
public final class FrameworkProxies {
  /** A proxy's interface, its getter for the holder of the target, and the holder's getter. */
  private record ProxyKind(String marker, String holderGetter, String targetGetter) {}

  private record TargetGetters(Method ofHolder, Method ofTarget) {}

  private static final List<ProxyKind> KINDS =
      List.of(
          new ProxyKind(
              "org/hibernate/proxy/HibernateProxy",
              "getHibernateLazyInitializer",
              "getImplementation"),
          new ProxyKind(
              "org/springframework/aop/framework/Advised", "getTargetSource", "getTarget"));

  private static final ClassValue<Optional<TargetGetters>> GETTERS =
      new PerClass<>() {
        @Override
        protected Optional<TargetGetters> make(Class<?> type) {
          return Optional.ofNullable(gettersOf(type));
        }
      };

  private FrameworkProxies() {}

  /** As {@link #isProxy}, but also true for a Spring proxy that does not give its target away. */
  public static boolean passesCallsOn(Class<?> type) {
    return MemberHandles.supertype(type, "org/springframework/aop/SpringProxy") != null
        || isProxy(type);
  }

  public static boolean isProxy(Class<?> type) {
    return GETTERS.get(type).isPresent();
  }

  /**
   * Returns the object behind a proxy, loading it if need be. Any other object is returned as it
   * is. The framework's exception passes through, as when Hibernate's session is closed.
   */
  public static Object unwrap(Object object, String operation) {
    TargetGetters getters = GETTERS.get(object.getClass()).orElse(null);
    if (getters == null) {
      return object;
    }
    Object holder = call(getters.ofHolder, object);
    Object target = holder == null ? null : call(getters.ofTarget, holder);
    if (target == null) {
      throw Problems.error(
          "This " + object.getClass().getName() + " is a proxy without a target.",
          operation,
          "Pass the object that holds the values.");
    }
    return unwrap(target, operation);
  }

  private static @Nullable TargetGetters gettersOf(Class<?> type) {
    for (ProxyKind kind : KINDS) {
      Class<?> marker = MemberHandles.supertype(type, kind.marker);
      // Spring's configuration objects, such as ProxyFactory, have the proxies' interface too.
      if (marker != null && type.getName().contains("$")) {
        try {
          Method ofHolder = marker.getMethod(kind.holderGetter);
          return new TargetGetters(ofHolder, ofHolder.getReturnType().getMethod(kind.targetGetter));
        } catch (NoSuchMethodException e) {
          throw Problems.error(
              type.getName() + " is a proxy of a version that Protoweave does not know.",
              marker.getName(),
              "Pass the object behind the proxy.");
        }
      }
    }
    return null;
  }

  private static @Nullable Object call(Method getter, Object receiver) {
    try {
      return getter.invoke(receiver);
    } catch (InvocationTargetException e) {
      throw Unchecked.rethrow(e.getTargetException());
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }
}
