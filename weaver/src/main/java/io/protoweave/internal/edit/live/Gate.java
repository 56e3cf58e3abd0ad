package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Unchecked;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Makes a switch between versions take effect at one instant, though it has several steps: the JVM
 * replaces the code, static fields get their values, and layers go on. Until the last step, the new
 * code waits at this gate, as code waits for a class that another thread is initialising.
 *
 * <p>A waiting thread may hold a lock that an initialiser needs. The switch is then called off,
 * rather than left to hang.
 */
final class Gate {
  private static final long PATIENCE_MILLIS = 3_000;

  /**
   * After this long a thread goes on in any case, since it may be the JVM's own work that needs its
   * locks.
   */
  private static final long MOST_WAIT_MILLIS = 20_000;

  private static final long POLL_MILLIS = 50;

  /** The switch that is under way, or null. */
  private static volatile @Nullable Gate closed;

  private static volatile boolean wasCalledOff;

  private final Thread owner = Thread.currentThread();
  private final CountDownLatch opened = new CountDownLatch(1);
  private volatile @Nullable Long waitedSince;
  private volatile boolean isCalledOff;

  /**
   * Runs initialisers. It may pass its own gate, and may do nothing more once the switch is called
   * off.
   */
  private static final class Worker extends Thread {
    final Gate gate;

    Worker(Gate gate, Runnable work) {
      super(null, work, "protoweave-initialiser", 0, false);
      this.gate = gate;
    }
  }

  private Gate() {}

  /** Closes the gate for all threads but this one. */
  static Gate close() {
    Gate gate = new Gate();
    wasCalledOff = false;
    closed = gate;
    return gate;
  }

  static boolean isClosed() {
    return closed != null;
  }

  /**
   * {@code calledOff} says that the old code is back, so that a waiting method must call itself
   * again.
   */
  void open(boolean calledOff) {
    isCalledOff = calledOff;
    wasCalledOff = calledOff;
    closed = null;
    opened.countDown();
  }

  /** Waits for the switch that is under way, if any, and returns whether it was called off. */
  static boolean pass() {
    Gate gate = closed;
    Thread current = Thread.currentThread();
    if (current instanceof Worker worker) {
      if (worker.gate != gate) {
        throw new CancellationException("The patch has been called off.");
      }
      return false;
    }
    if (gate == null) {
      return wasCalledOff;
    }
    return !current.equals(gate.owner) && gate.await();
  }

  private boolean await() {
    long start = System.nanoTime();
    if (waitedSince == null) {
      waitedSince = start;
    }
    boolean interrupted = Thread.interrupted();
    while (opened.getCount() > 0 && millisSince(start) < MOST_WAIT_MILLIS) {
      try {
        opened.await(POLL_MILLIS, TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return isCalledOff;
  }

  private static long millisSince(long nanos) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanos);
  }

  /**
   * Runs the application's code behind the gate, and passes on what it throws.
   *
   * @throws WeaveException if it keeps other threads waiting for too long
   */
  void run(Runnable work) {
    FutureTask<Boolean> task = new FutureTask<>(work, true);
    Thread worker = Privileged.getForThreads(() -> new Worker(this, task));
    worker.setDaemon(true);
    worker.start();
    long start = System.nanoTime();
    while (true) {
      try {
        task.get(POLL_MILLIS, TimeUnit.MILLISECONDS);
        return;
      } catch (ExecutionException e) {
        throw Unchecked.rethrow(requireNonNull(e.getCause()));
      } catch (InterruptedException | TimeoutException unfinished) {
        Long since = waitedSince;
        if (since != null && Math.min(millisSince(since), millisSince(start)) > PATIENCE_MILLIS) {
          worker.interrupt();
          throw new WeaveException(
              "The new initialisers of static fields kept other threads waiting for over three seconds, so the patch was called off.\n  They are slow, or need a lock that such a thread holds. Try again, or give --keep for the field.");
        }
      }
    }
  }
}
