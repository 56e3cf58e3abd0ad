package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Privileged;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Lets a layer call the real method to run its body. The layer's step leaves a <em>ticket</em> in
 * its thread's cell and makes the call. The hook finds the ticket, takes it, and skips its stack.
 *
 * <p>A hook looks for tickets only while it has layers, so that it costs nothing after undo. A
 * ticket that is left while the hook is not looking stays in the cell until the body returns, and
 * must not let a nested call skip a later patch. So the ticket changes whenever the hook may have
 * started or stopped looking. A hook that finds one of its older tickets asks the call stack.
 *
 * <p>Steps cannot name this class, so they use it through two interfaces of the JDK.
 */
public final class Reentry implements LongSupplier, Supplier<Object> {
  /** The index in a thread's cell of the pending ticket, which is 0 if there is none. */
  public static final int PENDING = ThreadCells.VALUE;

  /** How the name of a class ends whose code leaves tickets. */
  public static final String STEP_ROLE = "Body";

  private static final AtomicInteger LAST_HOOK = new AtomicInteger();

  private final MethodHook hook;
  private final String methodName;

  /** The hook's number in the upper half and a count in the lower, or 0 before the first use. */
  private volatile long ticket;

  Reentry(MethodHook hook, String methodName) {
    this.hook = hook;
    this.methodName = methodName;
  }

  /** Returns the ticket to leave. From the first call on, the hook looks for tickets. */
  @Override
  public long getAsLong() {
    long current = ticket;
    return current != 0 ? current : start();
  }

  /** Returns the current thread's cell. */
  @Override
  public Object get() {
    return ThreadCells.current();
  }

  private long start() {
    // The class must be ready before a hook depends on it.
    ThreadCells.current();
    synchronized (LinkDependency.LOCK) {
      if (ticket == 0) {
        hook.unlink();
        ticket = (long) LAST_HOOK.incrementAndGet() << Integer.SIZE;
      }
      return ticket;
    }
  }

  /** Changes the ticket. The caller holds the lock, and has just unlinked the hook. */
  void renew() {
    long current = ticket;
    if (current != 0) {
      ticket = current + 1;
    }
  }

  /** Whether a ticket has ever been left. */
  public boolean isStarted() {
    return ticket != 0;
  }

  /**
   * Returns a {@code ()boolean} that takes the current ticket if this thread has left it, or null
   * if no ticket has ever been left.
   */
  public @Nullable MethodHandle taker() {
    long current = ticket;
    return current == 0 ? null : MethodHandles.insertArguments(Handles.TAKE, 0, this, current);
  }

  /** A lazy holder, so that a program without patches looks up no handle. */
  private static final class Handles {
    static final MethodHandle TAKE = MemberHandles.own(Reentry.class, "take");
  }

  boolean take(long expected) {
    long[] cell = ThreadCells.current();
    long pending = cell[PENDING];
    if (pending == expected) {
      cell[PENDING] = 0;
      return true;
    }
    return pending != 0 && takeOlder(cell, expected);
  }

  private boolean takeOlder(long[] cell, long expected) {
    if (cell[PENDING] >>> Integer.SIZE != expected >>> Integer.SIZE) {
      return false;
    }
    cell[PENDING] = 0;
    return Privileged.get(
        () ->
            StackWalker.getInstance(
                    Set.of(
                        StackWalker.Option.SHOW_HIDDEN_FRAMES,
                        StackWalker.Option.RETAIN_CLASS_REFERENCE))
                .walk(this::isCalledByStep));
  }

  private boolean isCalledByStep(Stream<StackFrame> frames) {
    return frames
        .dropWhile(
            frame ->
                frame.getDeclaringClass() != hook.stacks().type()
                    || !frame.getMethodName().equals(methodName))
        .skip(1)
        .map(StackFrame::getClassName)
        .filter(name -> !name.startsWith("java.lang.invoke."))
        .limit(1)
        .anyMatch(name -> name.contains(SyntheticNames.GENERATED + STEP_ROLE));
  }
}
