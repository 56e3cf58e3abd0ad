package io.protoweave.bench.calls;

import java.util.concurrent.TimeUnit;
import java.util.function.IntUnaryOperator;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The settings that these benchmarks share. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 4, time = 250, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 250, timeUnit = TimeUnit.MILLISECONDS)
// The heap is touched in advance, so that no figure includes the kernel's handing out of memory.
@Fork(
    value = 3,
    jvmArgsPrepend = {"-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"})
public abstract class Calls {
  /** What all before advice counts in. */
  public static int counted;

  /** A field, so that the JIT cannot fold the call away; and too large for the cache of boxes. */
  protected int count = 1000;

  /** Fails the run unless {@code price(2)} gives this result and is counted this often. */
  protected static void expect(int result, int counts, IntUnaryOperator price) {
    counted = 0;
    int actual = price.applyAsInt(2);
    if (actual != result || counted != counts) {
      throw new IllegalStateException("not woven: got " + actual + ", counted " + counted);
    }
  }
}
