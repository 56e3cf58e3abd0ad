package io.protoweave.internal.support;

import org.jspecify.annotations.Nullable;

/**
 * Marks the threads on which the agent is working inside the definition of a class. Code of the
 * application must not run there: the JVM passes no class that it loads meanwhile to the agent, and
 * the class under definition cannot be used yet.
 */
public final class DefinitionScope {
  private static final ThreadLocal<int @Nullable []> DEPTH = new ThreadLocal<>();

  private DefinitionScope() {}

  /**
   * Returns this thread's depth of nesting, as the only element of an array. Callers count it up
   * and down themselves, because a call in a {@code finally} block could overflow the stack.
   */
  public static int[] depth() {
    int[] depth = DEPTH.get();
    if (depth == null) {
      depth = new int[1];
      DEPTH.set(depth);
    }
    return depth;
  }

  public static boolean isActive() {
    return depth()[0] > 0;
  }
}
