package io.protoweave.agent.internal.watch;

import static java.util.Objects.requireNonNull;

import io.protoweave.Invocation;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Decides which calls a watch shows, and records them on the caller's thread.
 *
 * <p>Arguments are formatted at entry, since the method may change them. With {@code --failed} or
 * {@code --slower-than}, it is not known by then whether a call will be shown, so formatting has a
 * rate of its own. A call beyond that rate is still shown if it passes the filter, but only with
 * those arguments that cannot have changed.
 */
final class CallRecorder {
  static final int CALLS_PER_SECOND = 1000;
  static final int CAPTURES_PER_SECOND = 10_000;

  private static final String NOT_CAPTURED = "<not captured>";

  private final ValueFormatter formatter;
  private final StackTraceCleaner cleaner;
  private final Map<String, WatchedMethod> methods;
  private final CallQueue queue;
  private final Notation notation;
  private final boolean onlyFailed;
  private final long leastNanos;
  private final boolean isFiltered;
  private final AtomicInteger callsLeft = new AtomicInteger(CALLS_PER_SECOND);
  private final AtomicInteger capturesLeft = new AtomicInteger(CAPTURES_PER_SECOND);
  private volatile boolean isClosed;

  /**
   * A call in progress.
   *
   * @param args null if they were not formatted at entry
   */
  record Entry(WatchedMethod method, @Nullable List<String> args, long startNanos) {}

  /** {@code methods} has the qualified names as keys, which an {@code Invocation} prints as. */
  CallRecorder(
      WatchRequest request,
      Map<String, WatchedMethod> methods,
      ValueFormatter formatter,
      CallQueue queue) {
    this.formatter = formatter;
    this.methods = Map.copyOf(methods);
    this.queue = queue;
    cleaner = new StackTraceCleaner(formatter.throwables);
    notation = request.json() ? Notation.JSON : Notation.TEXT;
    onlyFailed = request.failed();
    leastNanos = request.slowerThan().map(TimeUnit.NANOSECONDS::convert).orElse(0L);
    isFiltered = onlyFailed || request.slowerThan().isPresent();
  }

  /** Starts a new second of the rates. The watch's thread does this, so callers need no clock. */
  void refill() {
    callsLeft.set(CALLS_PER_SECOND);
    capturesLeft.set(CAPTURES_PER_SECOND);
  }

  /** Records nothing more, not even the calls that are in progress. */
  void close() {
    isClosed = true;
  }

  /** Returns null if the call will not be shown. */
  @Nullable Entry enter(ThreadState thread, Invocation call) {
    if (thread.isBusy || !isOpen()) {
      return null;
    }
    thread.isBusy = true;
    try {
      WatchedMethod method =
          methods.getOrDefault(call.toString(), WatchedMethod.PLAIN).forCall(call);
      if (method.isIgnored() || !(isFiltered || admit())) {
        return null;
      }
      List<String> args = !isFiltered || take(capturesLeft) ? format(call, method, true) : null;
      return new Entry(method, args, System.nanoTime());
    } catch (Throwable e) {
      queue.countDropped();
      return null;
    } finally {
      thread.isBusy = false;
    }
  }

  /** Ends a call. An exception is cleaned even if its call is not shown. */
  void leave(
      ThreadState thread,
      @Nullable Entry entry,
      Invocation call,
      @Nullable Object result,
      @Nullable Throwable thrown) {
    if (thrown == null && onlyFailed) {
      return;
    }
    long nanos = entry == null ? 0 : System.nanoTime() - entry.startNanos();
    boolean isWanted = entry != null && nanos >= leastNanos && isOpen();
    if (!isWanted && thrown == null) {
      return;
    }
    if (thread.isBusy) {
      return;
    }
    thread.isBusy = true;
    try {
      if (thrown != null) {
        cleaner.clean(thrown);
      }
      if (isWanted && (!isFiltered || admit())) {
        record(requireNonNull(entry), call, result, thrown, nanos);
      }
    } catch (Throwable e) {
      if (isWanted) {
        queue.countDropped();
      }
    } finally {
      thread.isBusy = false;
    }
  }

  private void record(
      Entry entry,
      Invocation call,
      @Nullable Object result,
      @Nullable Throwable thrown,
      long nanos) {
    if (!queue.hasRoom()) {
      queue.countDropped();
      return;
    }
    WatchedMethod method = entry.method();
    queue.add(
        new WatchedCall(
            System.currentTimeMillis() - TimeUnit.NANOSECONDS.toMillis(nanos),
            formatter.nameOf(Thread.currentThread()),
            call.toString(),
            entry.args() != null ? entry.args() : format(call, method, false),
            thrown != null || method.isVoid()
                ? Optional.empty()
                : Optional.of(format(result, method)),
            thrown == null ? Optional.empty() : Optional.of(describe(thrown, method)),
            thrown == null ? Optional.empty() : placeOf(thrown),
            nanos));
  }

  /** A setter's refusal may quote the value, so the message of a masked method is left out. */
  private String describe(Throwable thrown, WatchedMethod method) {
    return method.isMasked()
        ? thrown.getClass().getName() + ": " + ValueFormatter.HIDDEN
        : formatter.describe(thrown);
  }

  private Optional<String> placeOf(Throwable thrown) {
    StackTraceElement[] trace = formatter.throwables.traceOf(thrown);
    return trace.length == 0
        ? Optional.empty()
        : Optional.of(ValueFormatter.cut(trace[0].toString()));
  }

  private List<String> format(Invocation call, WatchedMethod method, boolean isAtEntry) {
    List<String> args = new ArrayList<>();
    for (Object argument : call.args()) {
      args.add(
          isAtEntry || JdkValues.isImmutable(argument)
              ? format(argument, method)
              : notation.word(NOT_CAPTURED));
    }
    return args;
  }

  private String format(@Nullable Object value, WatchedMethod method) {
    return method.isMasked()
        ? notation.word(ValueFormatter.HIDDEN)
        : formatter.format(value, notation);
  }

  private boolean isOpen() {
    return !isClosed && queue.wantsMore();
  }

  /** Takes one of this second's calls, or counts the call as dropped. */
  private boolean admit() {
    boolean isAdmitted = queue.hasRoom() && take(callsLeft);
    if (!isAdmitted) {
      queue.countDropped();
    }
    return isAdmitted;
  }

  /** Once the permits are gone, this only reads, so busy threads do not contend for them. */
  private static boolean take(AtomicInteger permits) {
    return permits.get() > 0 && permits.getAndDecrement() > 0;
  }
}
