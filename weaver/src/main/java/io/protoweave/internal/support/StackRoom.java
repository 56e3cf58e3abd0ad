package io.protoweave.internal.support;

/**
 * Checks for free space on the call stack before work that must not be interrupted. A {@code
 * StackOverflowError} inside one of the agent's static initialisers would make that class
 * permanently unusable, so it is better to overflow here.
 */
public final class StackRoom {
  /**
   * These frames take about 15 KB in the interpreter, which the JVM's smallest thread can spare.
   */
  private static final int FRAMES = 64;

  private StackRoom() {}

  /**
   * Returns normally if the call stack has room for {@link #FRAMES} more frames, which is taken to
   * be enough to weave a class.
   *
   * @throws StackOverflowError if it has not
   */
  public static void require() {
    descend(FRAMES, 1, 2, 3, 4, 5, 6, 7, System.nanoTime());
  }

  private static long descend(
      int left, long a, long b, long c, long d, long e, long f, long g, long h) {
    return left == 0
        ? h
        : descend(left - 1, b, c, d, e, f, g, h, a) * a * b * c * d * e * f * g * h;
  }
}
