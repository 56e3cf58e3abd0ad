package io.protoweave.internal.support;

/** Rethrows users' exceptions unwrapped, including checked ones (a "sneaky throw"). */
public final class Unchecked {
  private Unchecked() {}

  /** Throws {@code failure}. The result type lets a caller write {@code throw}. */
  @SuppressWarnings("unchecked")
  public static <T extends Throwable> RuntimeException rethrow(Throwable failure) throws T {
    throw (T) failure;
  }
}
