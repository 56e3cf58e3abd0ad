package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Escapes;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.agent.internal.wire.RecordCodec;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Writes the protocol's records as JSON. Non-ASCII characters are escaped, so the output is valid
 * in any terminal encoding.
 */
final class JsonWriter {
  private JsonWriter() {}

  /** A value that is JSON already. */
  record Verbatim(String json) {}

  static String write(Object value) {
    if (value instanceof Verbatim verbatim) {
      return verbatim.json();
    }
    if (value instanceof Record) {
      return write(RecordCodec.write(value));
    }
    if (value instanceof Message message) {
      return message.values().entrySet().stream()
          .map(entry -> write(entry.getKey()) + ":" + write(entry.getValue()))
          .collect(Collectors.joining(",", "{", "}"));
    }
    if (value instanceof List<?> items) {
      return items.stream().map(JsonWriter::write).collect(Collectors.joining(",", "[", "]"));
    }
    if (value instanceof String text) {
      return Escapes.json(new StringBuilder(), text).toString();
    }
    return value.toString();
  }
}
