package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.support.Log;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.PoolCache;
import java.util.List;

/** Prints each warning once, however often its code is applied. */
public final class WarningPrinter {
  private static final PoolCache<Boolean> PRINTED = new PoolCache<>();

  private WarningPrinter() {}

  /** {@code pool} is that of the code, with which the memory of its warnings goes. */
  public static void print(ClassPool pool, List<String> warnings) {
    for (String warning : warnings) {
      if (PRINTED.in(pool).putIfAbsent(warning, true) == null) {
        Log.print(warning);
      }
    }
  }
}
