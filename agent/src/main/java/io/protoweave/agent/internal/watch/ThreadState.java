package io.protoweave.agent.internal.watch;

/**
 * What all watches know of one thread. The fields are written directly, because a method call in a
 * {@code finally} block could overflow the stack.
 */
final class ThreadState {
  private static final ThreadLocal<ThreadState> CURRENT = ThreadLocal.withInitial(ThreadState::new);

  /**
   * Whether the thread is running code of a watch. That code uses JDK classes which can be watched
   * themselves, and such calls are passed on unrecorded.
   */
  boolean isBusy;

  /** How many layers of watches are on the thread's stack. Another thread may read an old value. */
  int depth;

  private ThreadState() {}

  static ThreadState current() {
    return CURRENT.get();
  }
}
