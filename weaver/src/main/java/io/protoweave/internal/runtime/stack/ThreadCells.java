package io.protoweave.internal.runtime.stack;

import static org.objectweb.asm.Opcodes.GETFIELD;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;

/**
 * Gives each thread one {@code long} variable. It does the job of a {@link ThreadLocal} at a
 * fraction of the cost, and is not erased between the tasks of a pool.
 *
 * <p>A cell is an array, so that generated code in any loader can use it. It has the variable in
 * its middle, where no other thread's cell shares the cache line.
 */
final class ThreadCells {
  /** The index of the variable in a cell. */
  static final int VALUE = 7;

  private static final int THREAD_ID = VALUE + 1;
  private static final int MISSES = VALUE + 2;
  private static final int LENGTH = 16;

  /** Two busy threads with the same place in the cache take it from each other this seldom. */
  private static final int MISSES_TO_EVICT = 1024;

  /** {@code Thread.getId} can be overridden, so the field is read. */
  private static final MethodHandle ID_OF =
      MemberHandles.resolve(Jvm.trusted(), Thread.class, GETFIELD, "tid", "J");

  private static final WeakIdentityMap<Thread, long[]> ALL = new WeakIdentityMap<>();

  /**
   * A cache of {@link #ALL}, indexed by the low bits of a thread's id. It needs no lock, because a
   * thread uses only a cell in which it finds its own id.
   */
  private static final long[][] RECENT = new long[4096][];

  static {
    long[] nobodys = new long[LENGTH];
    Arrays.fill(RECENT, nobodys);
  }

  private ThreadCells() {}

  /** Returns the cell of the current thread. */
  static long[] current() {
    long id = idOf(Thread.currentThread());
    long[] cell = RECENT[(int) id & (RECENT.length - 1)];
    return cell[THREAD_ID] == id ? cell : lookUp(id);
  }

  static long idOf(Thread thread) {
    try {
      return (long) ID_OF.invokeExact(thread);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  private static long[] lookUp(long id) {
    long[] cell = ALL.get(Thread.currentThread());
    if (cell == null) {
      cell = new long[LENGTH];
      cell[THREAD_ID] = id;
      ALL.putIfAbsent(Thread.currentThread(), cell);
    }
    if (cell[MISSES]++ % MISSES_TO_EVICT == 0) {
      RECENT[(int) id & (RECENT.length - 1)] = cell;
    }
    return cell;
  }
}
