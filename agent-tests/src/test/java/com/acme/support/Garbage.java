package com.acme.support;

import java.lang.ref.Reference;
import java.util.concurrent.locks.LockSupport;

/** Waits for the collector. */
public final class Garbage {
  private Garbage() {}

  /** Whether the referent is collected; {@code between} lets weak tables notice what has died. */
  public static boolean isCollected(Reference<?> reference, Runnable between) {
    for (int round = 0; round < 20 && reference.get() != null; round++) {
      System.gc();
      between.run();
      LockSupport.parkNanos(5_000_000);
    }
    return reference.get() == null;
  }

  public static boolean isCollected(Reference<?> reference) {
    return isCollected(reference, () -> {});
  }
}
