package io.protoweave.agent.internal;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipEntry;
import org.jspecify.annotations.Nullable;

/**
 * An in-memory copy of the agent's jar, taken at start-up. The JDK's {@code ZipFile} can only read
 * from a file, and inflating all entries at once would delay start-up, so this class parses the
 * central directory itself and inflates entries on demand.
 */
final class JarSnapshot {
  /** A larger file is assumed to be an application's jar that the agent was merged into. */
  private static final long MOST_BYTES = 32 << 20;

  private static final int CHUNK = 8192;

  // Sizes and offsets of the zip format's records (PKWARE's APPNOTE, section 4.3).
  private static final int END_SIZE = 22;
  private static final int END_MAGIC = 0x06054b50;
  private static final int END_COUNT = 10;
  private static final int END_INDEX = 16;
  private static final int ENTRY_SIZE = 46;
  private static final int ENTRY_MAGIC = 0x02014b50;
  private static final int ENTRY_METHOD = 10;
  private static final int ENTRY_PACKED_SIZE = 20;
  private static final int ENTRY_PLAIN_SIZE = 24;
  private static final int ENTRY_LENGTHS = 28;
  private static final int ENTRY_HEADER = 42;
  private static final int HEADER_SIZE = 30;
  private static final int HEADER_LENGTHS = 26;

  /** The decompiler, which only the command line uses. Its bytes are never read. */
  private static final String LEFT_OUT = "META-INF/vineflower.jar";

  /** The central directory. */
  private final byte[] index;

  /** For each path, the offset of its record in the central directory. */
  private final Map<String, Integer> entries = new HashMap<>(4096);

  /**
   * The file up to the central directory, without the {@link #gapSize} bytes at {@link #gapStart}.
   */
  private byte[] jar = new byte[0];

  private int gapStart;
  private int gapSize;

  private JarSnapshot(byte[] index) {
    this.index = index;
  }

  /**
   * Returns null unless the file is a plain jar of at most {@link #MOST_BYTES} bytes, with no
   * comment and nothing before its entries.
   */
  static @Nullable JarSnapshot of(File file) throws IOException {
    if (!file.isFile() || file.length() > MOST_BYTES || file.length() < END_SIZE) {
      return null;
    }
    try (RandomAccessFile in = new RandomAccessFile(file, "r")) {
      int endStart = (int) in.length() - END_SIZE;
      byte[] end = new byte[END_SIZE];
      copy(in, endStart, end, 0, END_SIZE);
      int indexStart = intAt(end, END_INDEX);
      if (intAt(end, 0) != END_MAGIC || indexStart < 0 || indexStart > endStart) {
        return null;
      }
      JarSnapshot snapshot = new JarSnapshot(new byte[endStart - indexStart]);
      copy(in, indexStart, snapshot.index, 0, snapshot.index.length);
      return snapshot.readIndex(shortAt(end, END_COUNT)) && snapshot.readEntries(in, indexStart)
          ? snapshot
          : null;
    }
  }

  private static void copy(RandomAccessFile in, int position, byte[] to, int start, int end)
      throws IOException {
    in.seek(position);
    // For a larger read, the JDK first fills a native buffer of that size.
    for (int at = start; at < end; at += CHUNK) {
      in.readFully(to, at, Math.min(CHUNK, end - at));
    }
  }

  private boolean readIndex(int count) {
    int at = 0;
    for (int left = count; left > 0; left--) {
      if (at > index.length - ENTRY_SIZE || intAt(index, at) != ENTRY_MAGIC) {
        return false;
      }
      int nameLength = shortAt(index, at + ENTRY_LENGTHS);
      // The agent's own paths are ASCII, and this charset needs no decoding.
      entries.put(new String(index, at + ENTRY_SIZE, nameLength, StandardCharsets.ISO_8859_1), at);
      at +=
          ENTRY_SIZE
              + nameLength
              + shortAt(index, at + ENTRY_LENGTHS + 2)
              + shortAt(index, at + ENTRY_LENGTHS + 4);
    }
    return true;
  }

  private boolean readEntries(RandomAccessFile in, int indexStart) throws IOException {
    Integer leftOut = entries.remove(LEFT_OUT);
    if (leftOut != null) {
      // The entry is longer than its data by a header, so the gap ends within it.
      gapStart = intAt(index, leftOut + ENTRY_HEADER);
      gapSize = intAt(index, leftOut + ENTRY_PACKED_SIZE);
    }
    if (gapStart < 0 || gapSize < 0 || gapSize > indexStart - gapStart) {
      return false;
    }
    // In raw mode, zlib may read one byte past an entry's data.
    jar = new byte[indexStart - gapSize + 1];
    copy(in, 0, jar, 0, gapStart);
    copy(in, gapStart + gapSize, jar, gapStart, jar.length);
    return true;
  }

  Set<String> paths() {
    return entries.keySet();
  }

  byte @Nullable [] read(String path) {
    Integer entry = entries.get(path);
    if (entry == null) {
      return null;
    }
    int inFile = intAt(index, entry + ENTRY_HEADER);
    int header = inFile < gapStart ? inFile : inFile - gapSize;
    int start =
        header
            + HEADER_SIZE
            + shortAt(jar, header + HEADER_LENGTHS)
            + shortAt(jar, header + HEADER_LENGTHS + 2);
    int packedSize = intAt(index, entry + ENTRY_PACKED_SIZE);
    if (shortAt(index, entry + ENTRY_METHOD) == ZipEntry.STORED) {
      return Arrays.copyOfRange(jar, start, start + packedSize);
    }
    Inflater inflater = new Inflater(true);
    try {
      byte[] content = new byte[intAt(index, entry + ENTRY_PLAIN_SIZE)];
      inflater.setInput(jar, start, packedSize + 1);
      return inflater.inflate(content) == content.length ? content : null;
    } catch (DataFormatException damaged) {
      return null;
    } finally {
      inflater.end();
    }
  }

  private static int shortAt(byte[] bytes, int offset) {
    return (bytes[offset] & 0xff) | ((bytes[offset + 1] & 0xff) << 8);
  }

  private static int intAt(byte[] bytes, int offset) {
    return shortAt(bytes, offset) | (shortAt(bytes, offset + 2) << 16);
  }
}
