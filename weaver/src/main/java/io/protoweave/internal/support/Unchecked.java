package io.protoweave.internal.support;

/** Lets users' exceptions pass through the agent as they are, checked ones too. */
public final class Unchecked {
  private Unchecked() {}

  /** Throws {@code failure}. The result type lets a caller write {@code throw}. */
  @SuppressWarnings("unchecked")
  public static <T extends Throwable> RuntimeException rethrow(Throwable failure) throws T {
    throw (T) failure;
  }
}
