package io.protoweave.agent.internal.watch;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Diagnosis.WatchBatch;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.agent.internal.wire.PulseMonitor;
import io.protoweave.agent.internal.wire.TerminalText;
import io.protoweave.agent.internal.wire.WatchFeed;
import io.protoweave.agent.internal.wire.WatchFeed.Counter;
import io.protoweave.internal.runtime.jvm.Jvm;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One watch, with the thread that sends its calls to the command and takes it off at the end. */
public final class RunningWatch {
  /** The most calls that a watch shows in a second. */
  public static final int RATE = CallRecorder.CALLS_PER_SECOND;

  /** How long the command may be silent before it is taken for dead. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final long SECOND_NANOS = TimeUnit.SECONDS.toNanos(1);

  private static @Nullable ValueFormatter sharedFormatter;

  private final Mailbox mailbox;
  private final WatchFeed feed;
  private final CallQueue queue;
  private final CallRecorder recorder;
  private final long lifetimeNanos;
  private final WatchLayers layers;

  /** The batch for which the feed had no room. */
  private @Nullable WatchBatch unsent;

  /** The methods of one name in one class. */
  public record Target(Class<?> type, String method) {}

  private RunningWatch(
      WatchRequest request,
      List<Target> targets,
      Map<String, WatchedMethod> methods,
      Mailbox mailbox,
      WatchFeed feed) {
    this.mailbox = mailbox;
    this.feed = feed;
    queue = new CallQueue(request.count().map(Integer::longValue).orElse(Long.MAX_VALUE));
    recorder = new CallRecorder(request, methods, formatter(), queue);
    lifetimeNanos = request.lifetime().map(TimeUnit.NANOSECONDS::convert).orElse(Long.MAX_VALUE);
    layers = new WatchLayers(targets, recorder);
  }

  /**
   * Puts a watch on.
   *
   * @param methods the methods of the targets, by their qualified names
   * @throws WeaveException if a layer is refused; then nothing is watched
   */
  public static void start(
      WatchRequest request,
      List<Target> targets,
      Map<String, WatchedMethod> methods,
      Mailbox mailbox,
      ThreadFactory threads)
      throws IOException {
    WatchFeed feed = mailbox.openFeed();
    boolean hasThread = false;
    try {
      RunningWatch watch = new RunningWatch(request, targets, methods, mailbox, feed);
      Thread thread = threads.newThread(watch::run);
      thread.setName("protoweave-watch");
      try {
        watch.layers.putOn();
        thread.start();
        hasThread = true;
      } finally {
        if (!hasThread) {
          watch.layers.takeOff();
        }
      }
    } finally {
      if (!hasThread) {
        feed.close();
      }
    }
  }

  private static synchronized ValueFormatter formatter() {
    if (sharedFormatter == null) {
      ValueFormatter formatter = new ValueFormatter(Jvm.trusted());
      WarmUp.run(formatter);
      sharedFormatter = formatter;
    }
    return sharedFormatter;
  }

  /** Nothing may escape from here, since the application's handler would be run for it. */
  @SuppressWarnings("EmptyCatch")
  private void run() {
    try (feed) {
      String failure;
      try {
        ThreadState.current().isBusy = true;
        failure = sendUntilTheEnd();
      } catch (Throwable e) {
        failure = "the agent failed in the target: " + TerminalText.reason(e);
      }
      if (failure != null) {
        feed.offer(status(true, failure));
      }
    } catch (Throwable e) {
      // The feed is broken. The command learns that from the missing pulse.
    } finally {
      queue.clear();
    }
  }

  /** Returns why the watch has ended, or null if it ended as the command asked. */
  private @Nullable String sendUntilTheEnd() throws IOException {
    PulseMonitor command = new PulseMonitor(feed, Counter.COMMAND_PULSE, PATIENCE);
    try {
      sendWhileOn(command);
    } finally {
      recorder.close();
      layers.takeOff();
    }
    while (!command.hasStopped()) {
      if (flush()) {
        feed.offer(status(true, null));
        return null;
      }
      tick();
    }
    // A command that was killed while it attached has left its files behind.
    mailbox.discard();
    return "the command was silent for " + PATIENCE.toSeconds() + " seconds.";
  }

  private void sendWhileOn(PulseMonitor command) throws IOException {
    long start = System.nanoTime();
    long secondStart = start;
    while (queue.wantsMore()
        && System.nanoTime() - start < lifetimeNanos
        && feed.get(Counter.STOP) == 0
        && !command.hasStopped()) {
      boolean isSent = flush();
      if (System.nanoTime() - secondStart >= SECOND_NANOS) {
        secondStart = System.nanoTime();
        recorder.refill();
        layers.resume();
        WatchBatch status = isSent ? status(false, null) : null;
        if (status != null && (status.dropped() > 0 || status.hasPaused())) {
          unsent = status;
        }
      }
      tick();
    }
  }

  /** Returns a batch without calls, which says what has been missed since the last such batch. */
  private WatchBatch status(boolean isLast, @Nullable String failure) {
    return new WatchBatch(
        List.of(), queue.takeDropped(), layers.takePaused(), isLast, Optional.ofNullable(failure));
  }

  /** Sends the queued calls, and returns false if the feed has no room for all of them. */
  private boolean flush() throws IOException {
    while (unsent == null || feed.offer(unsent)) {
      List<WatchedCall> calls = queue.take();
      unsent = calls.isEmpty() ? null : new WatchBatch(calls, 0, false, false, Optional.empty());
      if (unsent == null) {
        return true;
      }
    }
    return false;
  }

  private void tick() throws IOException {
    feed.raise(Counter.AGENT_PULSE);
    LockSupport.parkNanos(TICK_NANOS);
    // An application may interrupt all threads, and the next use of the feed would then close it.
    Thread.interrupted();
  }
}
