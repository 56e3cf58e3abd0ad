package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import io.protoweave.agent.internal.wire.Escapes;
import io.protoweave.agent.internal.wire.Message;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Writes a watched call as one line. */
final class CallLines {
  private static final DateTimeFormatter CLOCK =
      DateTimeFormatter.ofPattern("HH:mm:ss.SSS'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private CallLines() {}

  static String text(WatchedCall call) {
    String method = call.method();
    StringBuilder line = new StringBuilder(CLOCK.format(Instant.ofEpochMilli(call.startMillis())));
    line.append(" [").append(call.thread()).append("] ");
    line.append(String.format(Locale.ROOT, "%.3f ms ", call.nanos() / 1e6));
    line.append(method, 0, method.indexOf('(') + 1).append(String.join(", ", call.args()));
    line.append(call.thrown().map(thrown -> ") threw " + thrown).orElse(") returned"));
    call.result().ifPresent(result -> line.append(' ').append(result));
    call.thrownAt().ifPresent(place -> line.append(" at ").append(place));
    return Escapes.bare(new StringBuilder(), line.toString()).toString();
  }

  static String json(WatchedCall call) {
    boolean hasThrown = call.thrown().isPresent();
    return JsonWriter.write(
        new Message()
            .with("time", Instant.ofEpochMilli(call.startMillis()).toString())
            .with("thread", call.thread())
            .with("method", call.method())
            .with("args", call.args().stream().map(JsonWriter.Verbatim::new).toList())
            .with(
                "result", hasThrown ? null : new JsonWriter.Verbatim(call.result().orElse("null")))
            .with("thrown", call.thrown().orElse(null))
            .with("thrownAt", call.thrownAt().orElse(null))
            .with("nanos", call.nanos()));
  }
}
