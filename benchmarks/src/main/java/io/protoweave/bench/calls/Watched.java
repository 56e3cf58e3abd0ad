package io.protoweave.bench.calls;

import io.protoweave.bench.support.Jvms;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** A method under the real {@code watch} command, which runs in another JVM, and afterwards. */
public class Watched extends Calls {
  /** With the pause between batches, this stays beneath the rate at which calls are shown. */
  private static final int BATCH = 16;

  private static final long PAUSE_NANOS = 20_000_000;

  record Order(long id, String customer, List<String> items, double total, boolean isPaid) {}

  static class Shop {
    int unit = 7;

    int price(int count) {
      return count * unit;
    }

    int weigh(Order order) {
      return order.items().size() * unit;
    }
  }

  /** A JVM that has no watch, has one that a busy method outruns, or has had one. */
  @State(Scope.Thread)
  public static class Busy {
    @Param({"none", "dropping", "failed", "off"})
    public String watch = "";

    private @Nullable Process command;

    @Setup
    public void start() throws IOException, InterruptedException {
      if (!watch.equals("none")) {
        command = watch.equals("failed") ? watch("--failed") : watch();
      }
      if (watch.equals("off")) {
        expect(14, 0, new Shop()::price);
        stop();
      }
    }

    @TearDown
    public void stop() throws InterruptedException {
      end(command);
    }
  }

  /** A JVM whose calls are slow enough for a watch to show each of them. */
  @State(Scope.Thread)
  public static class Paced {
    private @Nullable Process command;

    @Setup
    public void start() throws IOException {
      command = watch();
    }

    /** It spins, because a core that has slept is slow for a while. */
    @Setup(Level.Invocation)
    public void pause() {
      long start = System.nanoTime();
      while (System.nanoTime() - start < PAUSE_NANOS) {
        Thread.onSpinWait();
      }
    }

    @TearDown
    public void stop() throws InterruptedException {
      end(command);
    }
  }

  Shop shop = new Shop();
  Order order = new Order(4711, "Ann Smith", List.of("tea", "milk", "scones"), 12.5, true);

  /** Starts the command on this JVM, and returns once the watch is on. */
  private static Process watch(String... options) throws IOException {
    String agent = Jvms.ownAgent();
    List<Object> arguments =
        new ArrayList<>(
            List.of(
                "-jar", agent, "watch", ProcessHandle.current().pid(), Shop.class.getName(), "*"));
    arguments.addAll(List.of(options));
    Process command =
        Jvms.command("java", arguments.toArray())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.PIPE)
            .start();
    BufferedReader messages = command.errorReader(StandardCharsets.UTF_8);
    for (String line = messages.readLine(); line != null; line = messages.readLine()) {
      if (line.startsWith("Watching")) {
        return command;
      }
    }
    throw new IllegalStateException("The watch did not start.");
  }

  /** The command takes its watch off before it exits. */
  private static void end(@Nullable Process command) throws InterruptedException {
    if (command != null) {
      command.toHandle().destroy();
      command.waitFor();
    }
  }

  @Benchmark
  public int call(Busy busy) {
    return shop.price(count);
  }

  /** At this pace the JIT needs many seconds to compile the code of the watch. */
  @Benchmark
  @OperationsPerInvocation(BATCH)
  @Fork(
      value = 1,
      jvmArgsPrepend = {"-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"})
  @Warmup(iterations = 20, time = 1)
  @Measurement(iterations = 5, time = 1)
  public void shown(Paced paced, Blackhole results) {
    for (int i = 0; i < BATCH; i++) {
      results.consume(shop.price(count));
    }
  }

  @Benchmark
  @OperationsPerInvocation(BATCH)
  @Fork(
      value = 1,
      jvmArgsPrepend = {"-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"})
  @Warmup(iterations = 20, time = 1)
  @Measurement(iterations = 5, time = 1)
  public void shownWithObject(Paced paced, Blackhole results) {
    for (int i = 0; i < BATCH; i++) {
      results.consume(shop.weigh(order));
    }
  }
}
