package io.protoweave.agent.internal.watch;

import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/**
 * The recorded calls that have yet to be sent. Any thread may add to it without waiting, and one
 * thread takes from it. It is bounded by the length of its text, and drops what does not fit.
 */
final class CallQueue {
  private static final long MOST_CHARACTERS = 4 << 20;
  private static final int BATCH_CHARACTERS = 128 << 10;

  /** What a call weighs apart from its values. */
  private static final int OVERHEAD = 300;

  private final Queue<WatchedCall> calls = new ConcurrentLinkedQueue<>();
  private final AtomicLong characters = new AtomicLong();
  private final LongAdder dropped = new LongAdder();
  private final long count;
  private final AtomicLong accepted = new AtomicLong();
  private long taken;
  private long droppedAndTold;

  /** It accepts {@code count} calls in all. */
  CallQueue(long count) {
    this.count = count;
  }

  boolean wantsMore() {
    return accepted.get() < count;
  }

  /** Whether all the calls that were asked for have been taken. */
  boolean isExhausted() {
    return taken >= count;
  }

  boolean hasRoom() {
    return characters.get() < MOST_CHARACTERS;
  }

  void add(WatchedCall call) {
    if (wantsMore()) {
      // The call is queued before it is counted, so an error in between cannot use up the count.
      characters.addAndGet(weightOf(call));
      calls.add(call);
      accepted.incrementAndGet();
    }
  }

  void countDropped() {
    dropped.increment();
  }

  /** Takes as many calls as go into one batch. */
  List<WatchedCall> take() {
    List<WatchedCall> batch = new ArrayList<>();
    long weight = 0;
    while (weight < BATCH_CHARACTERS && !isExhausted() && !calls.isEmpty()) {
      WatchedCall call = calls.remove();
      batch.add(call);
      weight += weightOf(call);
      taken++;
    }
    characters.addAndGet(-weight);
    return batch;
  }

  /** Returns how many calls have been dropped since it was last asked. */
  long takeDropped() {
    long before = droppedAndTold;
    droppedAndTold = dropped.sum();
    return droppedAndTold - before;
  }

  /** Frees the calls that will never be sent. */
  void clear() {
    calls.clear();
  }

  private static long weightOf(WatchedCall call) {
    long weight = OVERHEAD;
    for (String argument : call.args()) {
      weight += argument.length();
    }
    return weight + call.result().orElse("").length() + call.thrown().orElse("").length();
  }
}
