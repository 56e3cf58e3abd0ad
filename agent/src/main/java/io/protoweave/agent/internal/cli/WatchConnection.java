package io.protoweave.agent.internal.cli;

import static java.util.Objects.requireNonNull;

import io.protoweave.agent.internal.wire.Diagnosis.WatchBatch;
import io.protoweave.agent.internal.wire.Diagnosis.WatchReply;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import io.protoweave.agent.internal.wire.PulseMonitor;
import io.protoweave.agent.internal.wire.WatchFeed;
import io.protoweave.agent.internal.wire.WatchFeed.Counter;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The command's end of a watch. It attaches once, and then uses only the {@link WatchFeed}. The
 * pulse has a thread of its own, so that a slow reader of the output does not end the watch.
 */
final class WatchConnection implements Closeable {
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final long PULSE_MILLIS = 250;

  /** How long the target may be silent. It is generous, since a collection can pause a JVM. */
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /** How long Ctrl-C waits for the last calls, and for the word that the watch is off. */
  private static final long EXIT_SECONDS = 5;

  private final long pid;
  private final Optional<ProcessHandle> process;
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread onExit = new Thread(this::stopAndWait, "protoweave-exit");
  private volatile @Nullable WatchFeed feed;
  private volatile boolean isStopping;
  private @Nullable PulseMonitor agent;

  WatchConnection(long pid) {
    this.pid = pid;
    process = ProcessHandle.of(pid);
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  /** Starts the watch. */
  WatchReply open(TargetJvm target, WatchRequest request) throws IOException {
    WatchReply reply =
        target.ask(request, mailbox -> feed = mailbox.createFeed(target.otherUser()));
    agent = new PulseMonitor(requireNonNull(feed), Counter.AGENT_PULSE, PATIENCE);
    Thread pulse = new Thread(this::beat, "protoweave-pulse");
    pulse.setDaemon(true);
    pulse.start();
    if (isStopping) {
      stop();
    }
    return reply;
  }

  /** Waits for the next batch. */
  WatchBatch next() throws IOException {
    while (true) {
      // These come first, so that all that the target sent before it ended is still read.
      boolean isAlive = process.map(ProcessHandle::isAlive).orElse(false);
      boolean isSilent = requireNonNull(agent).hasStopped();
      WatchBatch batch = requireNonNull(feed).poll();
      if (batch != null) {
        return batch;
      }
      if (!isAlive) {
        throw new Unreachable("The JVM " + pid + " has ended.", "The ps command lists the JVMs.");
      }
      if (isSilent) {
        throw new Unreachable(
            "The JVM " + pid + " has been silent for " + PATIENCE.toSeconds() + " seconds.",
            "If it is only paused, the watch comes off when it runs again.");
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
  }

  /** Asks the agent to take the watch off. A last batch follows. */
  @SuppressWarnings("EmptyCatch")
  void stop() {
    isStopping = true;
    WatchFeed open = feed;
    try {
      if (open != null) {
        open.raise(Counter.STOP);
      }
    } catch (IOException e) {
      // The pulse stops too, and that ends the watch.
    }
  }

  @SuppressWarnings("EmptyCatch")
  private void beat() {
    try {
      do {
        requireNonNull(feed).raise(Counter.COMMAND_PULSE);
      } while (!closed.await(PULSE_MILLIS, TimeUnit.MILLISECONDS));
    } catch (IOException | InterruptedException e) {
      // The feed is closed or broken, which the thread that reads it reports.
    }
  }

  private void stopAndWait() {
    stop();
    try {
      closed.await(EXIT_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  @SuppressWarnings("EmptyCatch")
  public void close() throws IOException {
    stop();
    try (WatchFeed open = feed) {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException e) {
      // The JVM is exiting, and the hook is waiting for this method.
    } finally {
      closed.countDown();
    }
  }
}
