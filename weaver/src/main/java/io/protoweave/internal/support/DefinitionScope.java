package io.protoweave.internal.support;

import org.jspecify.annotations.Nullable;

/**
 * Tracks whether the current thread is inside the agent's transformer. Application code must not
 * run there: classes that it loads would not be passed to the agent, and the class being defined
 * cannot be used yet.
 */
public final class DefinitionScope {
  private static final ThreadLocal<int @Nullable []> DEPTH = new ThreadLocal<>();

  private DefinitionScope() {}

  /**
   * Returns this thread's nesting depth, as the only element of an array. Callers increment and
   * decrement it directly, because a method call in a {@code finally} block could overflow the call
   * stack.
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
