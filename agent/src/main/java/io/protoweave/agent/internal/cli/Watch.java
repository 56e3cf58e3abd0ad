package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Diagnosis.WatchBatch;
import io.protoweave.agent.internal.wire.Diagnosis.WatchReply;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import io.protoweave.agent.internal.wire.TerminalText;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "watch",
    description = "Prints each call's arguments, result or exception, duration and thread.",
    footer = {
      "",
      "Examples:",
      "  watch 4711 com.acme.Shop price --count 5",
      "  watch 4711 '*Service' 'find*' --slower-than 200ms --for 10m"
    })
final class Watch extends TargetCommand {
  @Parameters(
      index = "1",
      paramLabel = "CLASS",
      description = "The name of a loaded class, in which * stands for any text.")
  String className = "";

  @Parameters(
      index = "2",
      paramLabel = "METHOD",
      description = "A name, a name with * in it, or one overload such as 'price(int)'.")
  String method = "";

  @Option(names = "--count", paramLabel = "N", description = "Ends after showing N calls.")
  @Nullable Integer count;

  @Option(
      names = "--for",
      paramLabel = "TIME",
      converter = Lifetime.class,
      description = "Ends after this time, such as 30s or 10m.")
  @Nullable Duration lifetime;

  @Option(names = "--failed", description = "Shows only calls that throw.")
  boolean failed;

  @Option(
      names = "--slower-than",
      paramLabel = "TIME",
      converter = Lifetime.class,
      description = "Shows only calls that take longer, such as 200ms.")
  @Nullable Duration slowerThan;

  @Option(names = "--json", description = "Prints one JSON object a line.")
  boolean json;

  @Option(
      names = "--loader",
      paramLabel = "ID",
      description = "Chooses among loaders that hold the class, or all of them.")
  @Nullable String loader;

  @Override
  void checkUsage() {
    if (count != null && count < 1) {
      throw misuse("--count must be 1 or more, but is " + count + ".");
    }
    if (className.isBlank() || method.isBlank()) {
      throw misuse("The class or the method is empty. Give both, such as com.acme.Shop price.");
    }
  }

  @Override
  void run(TargetJvm target) throws IOException {
    WatchRequest request =
        new WatchRequest(
            className,
            method,
            Optional.ofNullable(loader),
            Optional.ofNullable(count),
            Optional.ofNullable(lifetime),
            failed,
            Optional.ofNullable(slowerThan),
            json);
    try (WatchConnection connection = new WatchConnection(pid)) {
      WatchReply reply = connection.open(target, request);
      reply.skipped().forEach(reason -> warn("not watched: " + reason));
      note("Watching " + String.join(", ", reply.methods()) + ". Press Ctrl-C to stop.");
      WatchBatch batch;
      do {
        batch = connection.next();
        print(batch, reply.rate());
        // The reader of the output has gone, as head does when it has its lines.
        if (spec.commandLine().getOut().checkError()) {
          connection.stop();
        }
      } while (!batch.isLast());
      if (batch.failure().isPresent()) {
        throw new Unreachable(
            "The watch has come off, because " + batch.failure().get(), "Start it again.");
      }
    }
  }

  private void print(WatchBatch batch, int rate) {
    for (WatchedCall call : batch.calls()) {
      print(json ? CallLines.json(call) : CallLines.text(call));
    }
    if (batch.hasPaused()) {
      warn(
          "the watch paused during a deep recursion, to spare the stack. Calls were missed meanwhile.");
    }
    if (batch.dropped() > 0) {
      warn(
          "dropped "
              + batch.dropped()
              + (batch.dropped() == 1 ? " call" : " calls")
              + ". A watch shows at most "
              + rate
              + " a second, and no more than its output takes.");
    }
  }

  /** Prints to standard error, so that standard output has nothing but calls. */
  private void note(String line) {
    spec.commandLine().getErr().println(TerminalText.line(line));
  }
}
