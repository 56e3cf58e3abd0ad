package com.acme.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Service;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.protoweave.agent.internal.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** A {@code watch} command that runs in this JVM, on a thread of its own. */
final class Watching {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();
  private final CompletableFuture<Integer> exit;
  private volatile boolean isOutputClosed;

  /** Returns once the watch is on. */
  Watching(Service service, String... arguments) {
    String[] line =
        Stream.concat(Stream.of("watch", service.pid()), Stream.of(arguments))
            .toArray(String[]::new);
    PrintWriter output =
        new PrintWriter(out, true) {
          @Override
          public boolean checkError() {
            return isOutputClosed;
          }
        };
    exit =
        CompletableFuture.supplyAsync(
            () -> Main.run(line, output, new PrintWriter(err, true)),
            work -> new Thread(work).start());
    await(() -> exit.isDone() || err.toString().contains("Watching"));
    assertThat(err.toString()).contains("Watching");
  }

  static void await(BooleanSupplier condition) {
    for (int tries = 0; tries < 3000 && !condition.getAsBoolean(); tries++) {
      LockSupport.parkNanos(10_000_000);
    }
    assertThat(condition.getAsBoolean()).as("the awaited condition").isTrue();
  }

  /** Acts as a pipe whose reader has gone. The command notices that with its next batch. */
  void closeOutput() {
    isOutputClosed = true;
  }

  boolean hasEnded() {
    return exit.isDone();
  }

  /** Waits for the command to end. */
  Java end() {
    return new Java(exit.orTimeout(30, TimeUnit.SECONDS).join(), out.toString(), err.toString());
  }

  /** Waits for the end, and returns the lines without their time, thread and duration. */
  List<String> calls() {
    return end().lines().stream()
        .map(
            line ->
                line.replaceFirst("^\\d\\d:\\d\\d:\\d\\d\\.\\d{3}Z \\[main] \\d+\\.\\d{3} ms ", ""))
        .toList();
  }

  /** Waits for the end, and parses each line. */
  List<JsonNode> json() throws IOException {
    List<JsonNode> calls = new ArrayList<>();
    for (String line : end().lines()) {
      calls.add(new ObjectMapper().readTree(line));
    }
    return calls;
  }
}
