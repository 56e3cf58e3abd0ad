package io.protoweave.agent.internal.wire;

import io.protoweave.agent.internal.wire.Diagnosis.WatchBatch;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * One end of the file through which a watch reaches the command. The file is a ring buffer of a
 * fixed size, with one writer and one reader. It loses its name as soon as both have opened it, so
 * the operating system removes it however the two processes end.
 *
 * <p>The header holds counters, each of which only one side writes. A pulse is a counter that its
 * side keeps raising to show that it is alive. That needs no common clock or process ids, which a
 * container may not share.
 */
public final class WatchFeed implements Closeable {
  /** The size of the ring, which holds the largest call with room to spare. */
  static final int CAPACITY = 8 << 20;

  /** Room that only the last batch may use, so that the end can always be announced. */
  private static final int RESERVE = 16 << 10;

  private static final int HEADER = 256;
  private static final int COUNTER_BYTES = 2 * Long.BYTES;

  /** The counters of the header. */
  public enum Counter {
    COMMAND_PULSE(0),
    /** It is above zero once the command has asked for the watch to end. */
    STOP(1),
    BYTES_READ(2),
    AGENT_PULSE(3),
    BYTES_WRITTEN(4);

    private final int index;

    Counter(int index) {
      this.index = index;
    }
  }

  private final FileChannel file;

  /** The last value of each counter that this end has read or written. */
  private final long[] known = new long[Counter.values().length];

  private WatchFeed(FileChannel file) {
    this.file = file;
  }

  static WatchFeed open(Path path) throws IOException {
    return new WatchFeed(
        FileChannel.open(
            path, StandardOpenOption.READ, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS));
  }

  /** Returns what a new file holds. */
  static byte[] emptyHeader() {
    return new byte[HEADER];
  }

  /**
   * Reads a counter. A read is not atomic against the other side's write, so each value is stored
   * with its complement, and a pair that does not match leaves the previous value in force.
   */
  public synchronized long get(Counter counter) throws IOException {
    ByteBuffer pair = ByteBuffer.allocate(COUNTER_BYTES);
    read(pair, (long) counter.index * COUNTER_BYTES);
    if (pair.getLong(0) == ~pair.getLong(Long.BYTES)) {
      known[counter.index] = pair.getLong(0);
    }
    return known[counter.index];
  }

  /** Raises one of this side's counters by one. */
  public void raise(Counter counter) throws IOException {
    add(counter, 1);
  }

  private synchronized void add(Counter counter, long amount) throws IOException {
    long value = known[counter.index] + amount;
    write(
        ByteBuffer.allocate(COUNTER_BYTES).putLong(value).putLong(~value).flip(),
        (long) counter.index * COUNTER_BYTES);
    known[counter.index] = value;
  }

  /** Sends a batch, or returns false if the command has yet to make room for it. */
  public synchronized boolean offer(WatchBatch batch) throws IOException {
    byte[] message = RecordCodec.write(batch).encode();
    long written = known[Counter.BYTES_WRITTEN.index];
    long free = CAPACITY - (written - get(Counter.BYTES_READ)) - (batch.isLast() ? 0 : RESERVE);
    int length = Integer.BYTES + message.length;
    if (length > free) {
      return false;
    }
    byte[] frame = ByteBuffer.allocate(length).putInt(message.length).put(message).array();
    int beforeWrap = beforeWrap(written, length);
    write(ByteBuffer.wrap(frame, 0, beforeWrap), HEADER + written % CAPACITY);
    write(ByteBuffer.wrap(frame, beforeWrap, length - beforeWrap), HEADER);
    add(Counter.BYTES_WRITTEN, length);
    return true;
  }

  /** Receives the next batch, or returns null if there is none yet. */
  public synchronized @Nullable WatchBatch poll() throws IOException {
    long position = known[Counter.BYTES_READ.index];
    long waiting = get(Counter.BYTES_WRITTEN) - position;
    if (waiting <= 0) {
      return null;
    }
    int length = ByteBuffer.wrap(readRing(position, Integer.BYTES)).getInt();
    if (length < 0 || length > Math.min(waiting, CAPACITY) - Integer.BYTES) {
      throw Message.malformed("it is cut short");
    }
    byte[] message = readRing(position + Integer.BYTES, length);
    add(Counter.BYTES_READ, (long) Integer.BYTES + length);
    return RecordCodec.read(Message.decode(message), WatchBatch.class);
  }

  private byte[] readRing(long position, int length) throws IOException {
    byte[] bytes = new byte[length];
    int beforeWrap = beforeWrap(position, length);
    read(ByteBuffer.wrap(bytes, 0, beforeWrap), HEADER + position % CAPACITY);
    read(ByteBuffer.wrap(bytes, beforeWrap, length - beforeWrap), HEADER);
    return bytes;
  }

  private static int beforeWrap(long position, int length) {
    return (int) Math.min(length, CAPACITY - position % CAPACITY);
  }

  private void read(ByteBuffer into, long offset) throws IOException {
    int start = into.position();
    while (into.hasRemaining()) {
      if (file.read(into, offset + into.position() - start) < 0) {
        throw new EOFException("The file of the watch is cut short.");
      }
    }
  }

  private void write(ByteBuffer from, long offset) throws IOException {
    int start = from.position();
    while (from.hasRemaining()) {
      file.write(from, offset + from.position() - start);
    }
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
