package com.acme.corpus;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Layers a whole library in a JVM of its own, and runs a workload on it. */
final class Corpus {
  private Corpus() {}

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
    Path classes = folder.resolve("workload");
    String source =
        "import java.util.*; public class Workload implements java.util.concurrent.Callable<Object> { public Object call() throws Exception { %s } }";
    Javac.compile(classes, List.of("-cp", Project.classPath(jars)), source.formatted(workload));
    String expected = run(classes, jars, jars[0], false).get(0);
    Set<String> unloadable = new HashSet<>();
    for (Path jar : List.of(jars[0], PassThrough.markedCopy(jars[0], folder))) {
      List<String> lines = run(classes, jars, jar, true);
      String[] counts = lines.get(1).split("\\|", -1);
      List<String> refusals = lines.subList(2, lines.size());
      System.out.printf(
          "%s, %s: %s classes, %s that need an absent library, %s methods layered, %s calls, refusals %s%n",
          jar.getFileName(),
          jar.equals(jars[0]) ? "already loaded" : "marked at load",
          counts[0],
          counts[1],
          counts[2],
          counts[3],
          refusals);
      assertThat(lines.get(0)).isEqualTo(expected);
      assertThat(Long.parseLong(counts[3])).as("calls through layers").isGreaterThan(20);
      long refused =
          refusals.stream().mapToLong(line -> Long.parseLong(line.split(" ", 2)[0])).sum();
      assertThat(List.of(Long.valueOf(counts[0]), Long.valueOf(counts[2]), refused))
          .as("classes, methods layered and methods refused: %s", refusals)
          .isEqualTo(ManualCounts.row(name));
      assertThat(refusals)
          .allMatch(refusal -> refusal.matches(".*( is native,|the agent itself runs on).*"));
      unloadable.add(counts[1]);
    }
    assertThat(unloadable).as("marking makes no class unloadable").hasSize(1);
  }

  private static List<String> run(Path classes, Path[] jars, Path library, boolean layered) {
    Path[] path =
        Stream.of(
                Stream.of(classes, library),
                Stream.of(jars).skip(1),
                Stream.of(Project.libraries("asm|asm-tree")))
            .flatMap(each -> each)
            .toArray(Path[]::new);
    ProcessBuilder command =
        layered
            ? Project.program(Corpus.class, List.of(Project.WITH_AGENT), path, "Workload", library)
            : Project.program(Corpus.class, List.of(), path, "Workload");
    Java run = Java.run(command, Duration.ofMinutes(20));
    // A marked class whose superclass is in an absent library is logged; it could not load anyway.
    assertThat(
            run.err().replaceAll(".*The class file of (javax|jakarta)\\.servlet\\..*\\R.*\\R", ""))
        .isEmpty();
    return run.lines();
  }
}
