package com.acme.support;

import java.lang.ref.Reference;
import java.util.concurrent.locks.LockSupport;

/** Waits for the collector. */
public final class Garbage {
  private Garbage() {}

  public static boolean isCollected(Reference<?> reference) {
    for (int round = 0; round < 40 && !reference.refersTo(null); round++) {
      System.gc();
      LockSupport.parkNanos(5_000_000);
    }
    return reference.refersTo(null);
  }
}
