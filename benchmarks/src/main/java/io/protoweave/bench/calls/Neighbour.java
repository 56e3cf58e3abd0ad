package io.protoweave.bench.calls;

import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/** A hot loop on one class while another is patched, or a thread is as busy without patching. */
public class Neighbour extends Calls {
  private static final long PERIOD_NANOS = 10_000_000;

  @Param({"busy", "patching"})
  String neighbour = "";

  MarkedClass.Shop shop = new MarkedClass.Shop();
  final UnmarkedClass.Shop other = new UnmarkedClass.Shop();
  volatile boolean stopped;
  volatile int cycles;
  long started;

  @Setup
  public void start() {
    Layers.reopen(shop, "typed");
    cycle();
    long start = System.nanoTime();
    for (int i = 0; i < 100; i++) {
      cycle();
    }
    long busyNanos = (System.nanoTime() - start) / 100;
    started = System.nanoTime();
    new Thread(() -> repeat(neighbour.equals("busy") ? () -> spin(busyNanos) : this::cycle))
        .start();
  }

  private void cycle() {
    try (Patch patch = Prototypes.reopen(UnmarkedClass.Shop.class, Layers.Brief.class)) {
      if (other.price(2) != 13) {
        throw new IllegalStateException("not woven");
      }
    }
  }

  private static void spin(long nanos) {
    for (long end = System.nanoTime() + nanos; System.nanoTime() < end; ) {
      Thread.onSpinWait();
    }
  }

  private void repeat(Runnable work) {
    int done = 0;
    for (long due = System.nanoTime(); !stopped; due += PERIOD_NANOS) {
      LockSupport.parkNanos(due - System.nanoTime());
      work.run();
      cycles = ++done;
    }
  }

  @TearDown
  public void stop() {
    stopped = true;
    if (cycles < 0.9 * (System.nanoTime() - started) / PERIOD_NANOS) {
      throw new IllegalStateException("the neighbour did only " + cycles + " cycles");
    }
  }

  @Benchmark
  public int call() {
    return shop.price(count);
  }
}
