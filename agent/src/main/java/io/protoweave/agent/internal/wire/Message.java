package io.protoweave.agent.internal.wire;

import io.protoweave.WeaveException;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The untyped form of a {@link Protocol} record, with its binary encoding. It maps keys to strings,
 * byte arrays, longs, booleans, lists and nested messages.
 */
public final class Message {
  private static final int MOST_DEPTH = 16;

  private final Map<String, Object> values = new LinkedHashMap<>();

  /** Sets a value, unless it is null. */
  public Message with(String key, @Nullable Object value) {
    if (value != null) {
      values.put(key, value instanceof Collection<?> items ? List.copyOf(items) : value);
    }
    return this;
  }

  public Map<String, Object> values() {
    return Collections.unmodifiableMap(values);
  }

  public <T> @Nullable T find(String key, Class<T> type) {
    return values.containsKey(key) ? get(key, type) : null;
  }

  public <T> T get(String key, Class<T> type) {
    return cast(values.get(key), type, key);
  }

  public String text(String key) {
    return get(key, String.class);
  }

  public boolean flag(String key) {
    return Boolean.TRUE.equals(values.get(key));
  }

  public <T> List<T> list(String key, Class<T> type) {
    List<T> items = new ArrayList<>();
    for (Object item : (List<?>) get(key, List.class)) {
      items.add(cast(item, type, key));
    }
    return items;
  }

  static <T> T cast(@Nullable Object value, Class<T> type, String key) {
    if (value == null || !type.isInstance(value)) {
      throw malformed(key + " is missing or of another kind");
    }
    return type.cast(value);
  }

  public byte[] encode() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      write(new DataOutputStream(bytes), this);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private static void write(DataOutputStream out, Object value) throws IOException {
    if (value instanceof Message message) {
      out.writeByte('M');
      out.writeInt(message.values.size());
      for (Map.Entry<String, Object> entry : message.values.entrySet()) {
        write(out, entry.getKey());
        write(out, entry.getValue());
      }
    } else if (value instanceof List<?> items) {
      out.writeByte('L');
      out.writeInt(items.size());
      for (Object item : items) {
        write(out, item);
      }
    } else if (value instanceof Boolean flag) {
      out.writeByte(flag ? 'T' : 'F');
    } else if (value instanceof Long number) {
      out.writeByte('J');
      out.writeLong(number);
    } else {
      byte[] bytes =
          value instanceof byte[] raw ? raw : ((String) value).getBytes(StandardCharsets.UTF_8);
      out.writeByte(value instanceof String ? 'S' : 'B');
      out.writeInt(bytes.length);
      out.write(bytes);
    }
  }

  /**
   * Reads what {@link #encode} wrote.
   *
   * @throws WeaveException if the bytes are anything else
   */
  public static Message decode(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    try {
      Message message = cast(read(in, 0), Message.class, "the content");
      if (in.hasRemaining()) {
        throw malformed("it goes on past its end");
      }
      return message;
    } catch (BufferUnderflowException e) {
      throw malformed("it is cut short");
    }
  }

  private static Object read(ByteBuffer in, int depth) {
    byte kind = depth > MOST_DEPTH ? 0 : in.get();
    return switch (kind) {
      case 'T', 'F' -> kind == 'T';
      case 'J' -> in.getLong();
      case 'B' -> readBytes(in);
      case 'S' -> new String(readBytes(in), StandardCharsets.UTF_8);
      case 'L' -> {
        List<Object> items = new ArrayList<>();
        for (int left = readCount(in); left > 0; left--) {
          items.add(read(in, depth + 1));
        }
        yield items;
      }
      case 'M' -> {
        Message message = new Message();
        for (int left = readCount(in); left > 0; left--) {
          message.with(cast(read(in, depth + 1), String.class, "a key"), read(in, depth + 1));
        }
        yield message;
      }
      default -> throw malformed("it has a value of no known kind");
    };
  }

  private static byte[] readBytes(ByteBuffer in) {
    byte[] bytes = new byte[readCount(in)];
    in.get(bytes);
    return bytes;
  }

  private static int readCount(ByteBuffer in) {
    int count = in.getInt();
    if (count < 0 || count > in.remaining()) {
      throw malformed("it is cut short");
    }
    return count;
  }

  static WeaveException malformed(String cause) {
    return new WeaveException(
        "A message between the command and the agent cannot be read: "
            + cause
            + ".\n  Run the command from the same jar as the target's agent.");
  }
}
