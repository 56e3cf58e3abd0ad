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

  private final byte[] jar;

  /** For each path, the offset of its record in the central directory. */
  private final Map<String, Integer> entries = new HashMap<>(4096);

  private JarSnapshot(byte[] jar) {
    this.jar = jar;
  }

  /**
   * Returns null unless the file is a plain jar of at most {@link #MOST_BYTES} bytes, with no
   * comment and nothing before its entries.
   */
  static @Nullable JarSnapshot of(File file) throws IOException {
    if (!file.isFile() || file.length() > MOST_BYTES) {
      return null;
    }
    try (RandomAccessFile in = new RandomAccessFile(file, "r")) {
      byte[] content = new byte[(int) in.length()];
      // For a larger read, the JDK first fills a native buffer of that size.
      for (int at = 0; at < content.length; at += CHUNK) {
        in.readFully(content, at, Math.min(CHUNK, content.length - at));
      }
      JarSnapshot snapshot = new JarSnapshot(content);
      return snapshot.readIndex() ? snapshot : null;
    }
  }

  private boolean readIndex() {
    int end = jar.length - END_SIZE;
    if (end < 0 || intAt(end) != END_MAGIC) {
      return false;
    }
    int at = intAt(end + END_INDEX);
    for (int left = shortAt(end + END_COUNT); left > 0; left--) {
      if (at < 0 || at > end - ENTRY_SIZE || intAt(at) != ENTRY_MAGIC) {
        return false;
      }
      int nameLength = shortAt(at + ENTRY_LENGTHS);
      // The agent's own paths are ASCII, and this charset needs no decoding.
      entries.put(new String(jar, at + ENTRY_SIZE, nameLength, StandardCharsets.ISO_8859_1), at);
      at +=
          ENTRY_SIZE
              + nameLength
              + shortAt(at + ENTRY_LENGTHS + 2)
              + shortAt(at + ENTRY_LENGTHS + 4);
    }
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
    int header = intAt(entry + ENTRY_HEADER);
    int start =
        header
            + HEADER_SIZE
            + shortAt(header + HEADER_LENGTHS)
            + shortAt(header + HEADER_LENGTHS + 2);
    int packedSize = intAt(entry + ENTRY_PACKED_SIZE);
    if (shortAt(entry + ENTRY_METHOD) == ZipEntry.STORED) {
      return Arrays.copyOfRange(jar, start, start + packedSize);
    }
    Inflater inflater = new Inflater(true);
    try {
      byte[] content = new byte[intAt(entry + ENTRY_PLAIN_SIZE)];
      // In raw mode, zlib may read one byte past the data. That byte always exists, because the
      // central directory follows.
      inflater.setInput(jar, start, packedSize + 1);
      return inflater.inflate(content) == content.length ? content : null;
    } catch (DataFormatException damaged) {
      return null;
    } finally {
      inflater.end();
    }
  }

  private int shortAt(int offset) {
    return (jar[offset] & 0xff) | ((jar[offset + 1] & 0xff) << 8);
  }

  private int intAt(int offset) {
    return shortAt(offset) | (shortAt(offset + 2) << 16);
  }
}
