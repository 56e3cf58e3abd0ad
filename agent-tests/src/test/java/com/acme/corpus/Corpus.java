package com.acme.corpus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Layers a whole library in a JVM of its own, and runs a workload on it. */
final class Corpus {
  /** The optimising compiler would spend most of a short run on the agent's own code. */
  private static final String QUICK_JIT = "-XX:TieredStopAtLevel=1";

  private Corpus() {}

  /**
   * What the agent may say about a library, as regular expressions.
   *
   * @param refusal matches a part of each reason for which a method is refused
   * @param warnings each matches the start of a warning
   */
  record Allowed(String refusal, List<String> warnings) {
    static final Allowed IN_JAVA = new Allowed("( is native,|the agent itself runs on)", List.of());
  }

  /** The arguments are the workload's class and, unless the run is the plain one, the jar. */
  public static void main(String[] args) throws Exception {
    PassThrough layers = new PassThrough();
    if (args.length > 1) {
      layers.applyTo(Path.of(args[1]));
    }
    System.out.println(
        ((Callable<?>) Class.forName(args[0]).getConstructor().newInstance()).call());
    System.out.printf(
        "%d|%d|%d|%d%n", layers.classes, layers.unloadable, layers.methods, PassThrough.calls);
    layers.refusals.forEach((reason, count) -> System.out.println(count + " " + reason));
  }

  /**
   * Asserts that a library verifies and gives the same results both ways, with the counts of the
   * manual.
   *
   * @param name the start of its row in the manual
   * @param jars the library, then what it needs
   * @param workload the body of a method that uses it and returns a result
   */
  static void check(Path folder, String name, Path[] jars, String workload) throws IOException {
    check(folder, name, jars, workload, Allowed.IN_JAVA);
  }

  static void check(Path folder, String name, Path[] jars, String workload, Allowed allowed)
      throws IOException {
    Path classes = folder.resolve("workload");
    String source =
        "import java.util.*; public class Workload implements java.util.concurrent.Callable<Object> { public Object call() throws Exception { %s } }";
    Javac.compile(classes, List.of("-cp", Project.classPath(jars)), source.formatted(workload));
    Java plain = run(classes, jars, jars[0], false);
    assertThat(plain.err()).isEmpty();
    String expected = plain.lines().get(0);
    Java loaded = run(classes, jars, jars[0], true);
    Java marked = run(classes, jars, PassThrough.markedCopy(jars[0], folder), true);
    assertAll(
        () -> checkRun(name, "already loaded", loaded, expected, allowed),
        () -> checkRun(name, "marked at load", marked, expected, allowed),
        () ->
            assertThat(counts(marked)[1])
                .as("marking makes no class unloadable")
                .isEqualTo(counts(loaded)[1]));
  }

  private static void checkRun(String name, String way, Java run, String expected, Allowed allowed)
      throws IOException {
    List<String> lines = run.lines();
    String[] counts = counts(run);
    List<String> refusals = lines.subList(2, lines.size());
    System.out.printf(
        "%s, %s: %s classes, %s that need an absent library, %s methods layered, %s calls, refusals %s%n",
        name, way, counts[0], counts[1], counts[2], counts[3], refusals);
    assertThat(unexpectedErrors(run, allowed)).isEmpty();
    assertThat(lines.get(0)).isEqualTo(expected);
    assertThat(Long.parseLong(counts[3])).as("calls through layers").isGreaterThan(20);
    assertThat(refusals).allMatch(refusal -> refusal.matches(".*" + allowed.refusal() + ".*"));
    long refused = refusals.stream().mapToLong(line -> Long.parseLong(line.split(" ", 2)[0])).sum();
    assertThat(List.of(Long.valueOf(counts[0]), Long.valueOf(counts[2]), refused))
        .as("classes, methods layered and methods refused: %s", refusals)
        .isEqualTo(ManualCounts.row(name));
  }

  private static String[] counts(Java run) {
    return run.lines().get(1).split("\\|", -1);
  }

  private static String unexpectedErrors(Java run, Allowed allowed) {
    // A marked class whose superclass is in an absent library is logged; it could not load anyway.
    String errors =
        run.err().replaceAll("(?m)^.*The class file of (javax|jakarta)\\.servlet\\..*\\R.*\\R", "");
    for (String warning : allowed.warnings()) {
      // A warning has three lines: what, where, and what to do instead.
      errors =
          errors.replaceAll(
              "(?m)^\\[protoweave] Warning: " + warning + ".*\\R  in .*\\R  .*\\R", "");
    }
    return errors;
  }

  private static Java run(Path classes, Path[] jars, Path library, boolean layered) {
    Path[] path =
        Stream.of(
                Stream.of(classes, library),
                Stream.of(jars).skip(1),
                Stream.of(Project.libraries("asm|asm-tree")))
            .flatMap(each -> each)
            .toArray(Path[]::new);
    ProcessBuilder command =
        layered
            ? Project.program(
                Corpus.class, List.of(Project.WITH_AGENT, QUICK_JIT), path, "Workload", library)
            : Project.program(Corpus.class, List.of(), path, "Workload");
    return Java.run(command, Duration.ofMinutes(20));
  }
}
