package com.acme.support;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** Runs work on several threads at once. */
public final class Threads {
  private Threads() {}

  /** Starts all at the same moment, and returns their results. */
  public static <T> List<T> race(int count, Callable<T> work) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(count);
    try {
      CyclicBarrier start = new CyclicBarrier(count);
      Callable<T> task =
          () -> {
            start.await();
            return work.call();
          };
      List<T> results = new ArrayList<>();
      for (Future<T> result :
          pool.invokeAll(Collections.nCopies(count, task), 120, TimeUnit.SECONDS)) {
        results.add(result.get());
      }
      return results;
    } finally {
      pool.shutdownNow();
    }
  }
}
