package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.support.Log;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.PoolCache;
import java.util.List;

/** Prints each warning once, however often its code is applied. */
public final class WarningPrinter {
  private static final PoolCache<Boolean> PRINTED = new PoolCache<>();

  private WarningPrinter() {}

  /**
   * Prints the warnings that are new for {@code pool}, the pool of the code that they are about.
   * The record of printed warnings is collected with that pool.
   */
  public static void print(ClassPool pool, List<String> warnings) {
    for (String warning : warnings) {
      if (PRINTED.in(pool).putIfAbsent(warning, true) == null) {
        Log.print(warning);
      }
    }
  }
}
