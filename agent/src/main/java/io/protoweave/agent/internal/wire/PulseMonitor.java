package io.protoweave.agent.internal.wire;

import java.io.IOException;
import java.time.Duration;

/** Notices that the other end of a {@link WatchFeed} has stopped raising its pulse. */
public final class PulseMonitor {
  private final WatchFeed feed;
  private final WatchFeed.Counter pulse;
  private final long patience;
  private long last;
  private long heardAt = System.nanoTime();

  public PulseMonitor(WatchFeed feed, WatchFeed.Counter pulse, Duration patience) {
    this.feed = feed;
    this.pulse = pulse;
    this.patience = patience.toNanos();
  }

  /** The clock is read first, so a pause of this process is never blamed on the other one. */
  public boolean hasStopped() throws IOException {
    long now = System.nanoTime();
    long current = feed.get(pulse);
    if (current != last) {
      last = current;
      heardAt = System.nanoTime();
    }
    return now - heardAt > patience;
  }
}
