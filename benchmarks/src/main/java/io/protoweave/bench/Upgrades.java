package io.protoweave.bench;

import io.protoweave.bench.programs.Upgraded;
import io.protoweave.bench.support.Jvms;
import io.protoweave.bench.support.Sources;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Applies a generated release to a JVM without the agent. It has 300 classes, of which 30 change a
 * method, and 10 of those gain a method and a field too.
 */
final class Upgrades {
  private static final int CLASSES = 300;
  private static final int CYCLES = 1000;
  private static final int WARM_UP_CYCLES = 200;
  private static final String CHANGED =
      "class C%d implements java.util.function.IntUnaryOperator { public int applyAsInt(int n) { return «0→1»; } }%n";
  private static final String GROWN =
      "class C%d implements java.util.function.IntUnaryOperator { «→int one = 1; int get() { return one; }» public int applyAsInt(int n) { return «0→get()»; } }%n";

  private final Path agent;

  private final Path oldClasses;
  private final Path newClasses;

  Upgrades(Path agent, Path folder) throws IOException {
    this.agent = agent;

    String source =
        IntStream.range(0, CLASSES)
            .mapToObj(
                i ->
                    (i < 10 ? GROWN : i < 30 ? CHANGED : CHANGED.replace("«0→1»", "0"))
                        .formatted(i))
            .collect(Collectors.joining());
    oldClasses = Sources.compile(folder, source, false);
    newClasses = Sources.compile(folder, source, true);
  }

  /** A running {@link Upgraded}. */
  private final class Target implements AutoCloseable {
    final Process process;
    final BufferedReader answers;

    Target() throws IOException {
      List<Object> arguments =
          new ArrayList<>(
              List.of(
                  "-XX:+EnableDynamicAgentLoading",
                  "-cp",
                  Jvms.join(Jvms.entry("classes"), oldClasses),
                  Upgraded.class.getName()));
      IntStream.range(0, CLASSES).forEach(i -> arguments.add("C" + i));
      process =
          Jvms.command("java", arguments.toArray())
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      answers = process.inputReader(StandardCharsets.UTF_8);
      answers.readLine();
    }

    String ask(char question) throws IOException {
      process.getOutputStream().write(question);
      process.getOutputStream().flush();
      return answers.readLine();
    }

    void expect(int sum) throws IOException {
      if (!ask('\n').equals(String.valueOf(sum))) {
        throw new IllegalStateException("not patched");
      }
    }

    @Override
    public void close() {
      process.destroyForcibly().onExit().join();
    }
  }

  /** Times the command on a new JVM. */
  Map<String, Double> applyOnce() {
    try (Target target = new Target()) {
      long start = System.nanoTime();
      Jvms.output(Jvms.command("java", "-jar", agent, "apply", target.process.pid(), newClasses));
      double millis = (System.nanoTime() - start) / 1e6;
      target.expect(30);
      return Map.of("time", millis);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Applies and reverts one class that changes and grows, and returns the kilobytes that the JVM
   * keeps. The command runs in this JVM, which saves its starts.
   */
  Map<String, Double> cycle() {
    try (Target target = new Target();
        URLClassLoader loader =
            new URLClassLoader(
                new URL[] {agent.toUri().toURL()}, ClassLoader.getSystemClassLoader())) {
      Method run =
          loader
              .loadClass("io.protoweave.agent.internal.cli.Main")
              .getMethod("run", String[].class, PrintWriter.class, PrintWriter.class);
      PrintWriter silent = new PrintWriter(Writer.nullWriter());
      String pid = String.valueOf(target.process.pid());
      String[] before = {};
      for (int cycle = -WARM_UP_CYCLES; cycle < CYCLES; cycle++) {
        before = cycle == 0 ? target.ask('m').split(" ", 2) : before;
        run.invoke(
            null,
            new String[] {"apply", pid, newClasses.resolve("C0.class").toString()},
            silent,
            silent);
        target.expect(1);
        run.invoke(null, new String[] {"revert", pid, "C0"}, silent, silent);
        target.expect(0);
      }
      String[] after = target.ask('m').split(" ", 2);
      return Map.of(
          "heap",
          Double.parseDouble(after[0]) - Double.parseDouble(before[0]),
          "metaspace",
          Double.parseDouble(after[1]) - Double.parseDouble(before[1]));
    } catch (IOException | ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
