package io.protoweave;

import java.lang.reflect.Method;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps {@link AfterThrowing} from being ignored silently by the agent of release 0.1.0, which
 * takes such advice for an ordinary method.
 */
final class OlderAgent {
  /** The first version of the protocol whose agent knows the annotation. */
  static final int KNOWS_AFTER_THROWING = 2;

  private OlderAgent() {}

  /** The api is not told when a class loads, so it can only warn of load-time advice in general. */
  static void warn() {
    System.err.println(
        "[protoweave] The running agent is older than the api jar, and ignores @AfterThrowing in"
            + " marked classes, markers and @With mixins. Use an agent that is at least as new as the api jar.");
  }

  /** Refuses mixins that have the annotation, inherit it, or include a mixin that does. */
  static void refuseAfterThrowing(@Nullable Class<?> @Nullable [] mixins) {
    Set<Class<?>> seen = new HashSet<>();
    for (int i = 0; mixins != null && i < mixins.length; i++) {
      check(mixins[i], seen);
    }
  }

  private static void check(@Nullable Class<?> type, Set<Class<?>> seen) {
    if (type == null || type == Mixin.class || !seen.add(type)) {
      return;
    }
    for (Method method : type.getDeclaredMethods()) {
      if (method.isAnnotationPresent(AfterThrowing.class)) {
        Engine.requireVersion(
            KNOWS_AFTER_THROWING, "@AfterThrowing on " + type.getName() + "." + method.getName());
      }
    }
    check(type.getSuperclass(), seen);
    for (Class<?> implemented : type.getInterfaces()) {
      check(implemented, seen);
    }
    for (With with : type.getDeclaredAnnotationsByType(With.class)) {
      for (Class<?> included : with.value()) {
        check(included, seen);
      }
    }
  }
}
