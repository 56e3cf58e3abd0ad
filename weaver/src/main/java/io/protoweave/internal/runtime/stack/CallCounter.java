package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.support.Privileged;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Counts the calls of one named patch's code, and the exceptions that this code throws.
 *
 * <p>Each thread counts in a cell of its own, with no atomic instruction. An exception is no error
 * if it has come from beneath the patch, and counts once however many of the patch's methods it
 * leaves.
 */
public final class CallCounter implements Runnable {
  private static final int PLACES = 256;

  /** A cell has its count in the middle, where no other cell shares the cache line. */
  private static final int COUNT = 7;

  private static final int THREAD_ID = COUNT + 1;
  private static final long[] NOBODYS = new long[16];

  /**
   * Cells by the low bits of their threads' ids. A thread uses only a cell in which it finds its
   * own id.
   */
  private final long[][] cells = new long[PLACES][];

  private final AtomicReferenceArray<@Nullable WeakReference<Thread>> owners =
      new AtomicReferenceArray<>(PLACES);

  /** The calls of threads that have ended, and of those whose place another thread has. */
  private final LongAdder otherCalls = new LongAdder();

  private final AtomicLong errors = new AtomicLong();
  private final LongConsumer onError;
  private volatile @Nullable String lastError;

  @SuppressWarnings("ThreadLocalUsage")
  private final ThreadLocal<@Nullable Seen> seen = new ThreadLocal<>();

  /**
   * An exception that needs no further counting on its way up. The JIT and some programs throw one
   * object again and again, so the depth of the stack tells one flight from the next.
   */
  private record Seen(WeakReference<Throwable> thrown, long depth) {}

  /**
   * {@code onError} is given the number of errors after each. It runs on the application's thread.
   */
  public CallCounter(LongConsumer onError) {
    this.onError = onError;
    Arrays.fill(cells, NOBODYS);
  }

  /** Counts a call. */
  @Override
  public void run() {
    long id = ThreadCells.idOf(Thread.currentThread());
    long[] cell = cells[(int) id & (PLACES - 1)];
    if (cell[THREAD_ID] == id) {
      cell[COUNT]++;
    } else {
      countWithoutACell(id);
    }
  }

  private void countWithoutACell(long id) {
    otherCalls.increment();
    int place = (int) id & (PLACES - 1);
    WeakReference<Thread> known = owners.get(place);
    Thread owner = known == null ? null : known.get();
    if ((owner == null || !owner.isAlive())
        && owners.compareAndSet(place, known, new WeakReference<>(Thread.currentThread()))) {
      long[] cell = new long[NOBODYS.length];
      cell[THREAD_ID] = id;
      cell[COUNT] = cells[place][COUNT];
      cells[place] = cell;
    }
  }

  /** Notes an exception that is on its way from beneath into the patch's code. */
  public void passed(Throwable thrown) {
    isNew(thrown);
  }

  /** Notes an exception that is leaving the patch's code. */
  public void threw(Throwable thrown) {
    if (isNew(thrown)) {
      lastError = Privileged.get(() -> describe(thrown));
      onError.accept(errors.incrementAndGet());
    }
  }

  private boolean isNew(Throwable thrown) {
    long depth = StackWalker.getInstance().walk(Stream::count);
    Seen last = seen.get();
    seen.set(new Seen(new WeakReference<>(thrown), depth));
    return last == null || !last.thrown.refersTo(thrown) || last.depth <= depth;
  }

  /** An exception's own methods are the application's code, and may fail. */
  private static String describe(Throwable thrown) {
    try {
      StackTraceElement[] trace = thrown.getStackTrace();
      return thrown + (trace.length == 0 ? "" : " at " + trace[0]);
    } catch (RuntimeException e) {
      return thrown.getClass().getName();
    }
  }

  /** Returns the number of calls. Those that other threads are making just now may be missing. */
  public long calls() {
    return otherCalls.sum() + Arrays.stream(cells).mapToLong(cell -> cell[COUNT]).sum();
  }

  public long errors() {
    return errors.get();
  }

  public Optional<String> lastError() {
    return Optional.ofNullable(lastError);
  }
}
