package io.protoweave.bench.real;

import io.protoweave.bench.support.Jvms;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * Times one library's work under one way of counting its calls. The arguments name the {@link
 * Library} and the {@link Way}. It prints each figure in milliseconds, and the number of calls.
 */
public final class RealWork {
  private static final int WARM_UP_OPERATIONS = 300;
  private static final int STEADY_SECONDS = Integer.getInteger("steady", 6);

  /** What each layer counts in. */
  public static long calls;

  private RealWork() {}

  public static void main(String[] args) throws Exception {
    Library library = Library.valueOf(args[0]);
    Way way = Way.valueOf(args[1]);
    List<Class<?>> classes = library.classes();
    Callable<Object> operation = library.operation();
    Object expected = operation.call();

    long start = System.nanoTime();
    way.apply(classes);
    System.out.println("applying " + millisSince(start));
    calls = 0;
    System.out.println("first " + time(operation, 1, expected));
    System.out.println("calls " + calls);
    if ((calls > 0) == (way == Way.PLAIN)) {
      throw new IllegalStateException("not woven as it should be: " + calls + " calls");
    }
    System.out.println("warmUp " + time(operation, WARM_UP_OPERATIONS, expected));

    // The JIT is still at work in the first half of this time, so only the rest counts.
    List<Double> samples = new ArrayList<>();
    for (start = System.nanoTime(); millisSince(start) < 1000 * STEADY_SECONDS; ) {
      double millis = time(operation, 20, expected) / 20;
      if (millisSince(start) > 500 * STEADY_SECONDS) {
        samples.add(millis);
      }
    }
    System.out.println("steady " + (samples.isEmpty() ? 0 : Jvms.median(samples)));
  }

  private static double time(Callable<Object> operation, int times, Object expected)
      throws Exception {
    long start = System.nanoTime();
    for (int i = 0; i < times; i++) {
      if (!operation.call().equals(expected)) {
        throw new IllegalStateException("the result has changed");
      }
    }
    return millisSince(start);
  }

  private static double millisSince(long start) {
    return (System.nanoTime() - start) / 1e6;
  }
}
