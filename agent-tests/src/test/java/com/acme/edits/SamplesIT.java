package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jdt.core.compiler.batch.BatchCompiler;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Applies and reverts each {@link Sample} in a JVM that was started without the agent, or with it
 * for marked classes.
 */
class SamplesIT {
  @TempDir static Path folder;

  private static List<Sample> samples;
  private static Service plain;
  private static Service woven;

  @BeforeAll
  static void start() throws IOException {
    samples = Sample.all();
    Versions.compileNew(folder.resolve("new"), sourcesOf(samples));
    plain = Versions.start(folder, List.of("-Xverify:all", "-Xshare:auto"), sourcesOf(samples));
    woven = Service.start(folder, List.of(Project.WITH_AGENT));
  }

  private static String[] sourcesOf(List<Sample> some) {
    return some.stream().flatMap(sample -> sample.sources().stream()).toArray(String[]::new);
  }

  @AfterAll
  static void stop() {
    plain.close();
    woven.close();
  }

  static List<Sample> samples() {
    return samples;
  }

  private static boolean isMarked(Sample sample) {
    return String.join("", sample.sources()).contains("io.protoweave");
  }

  @ParameterizedTest
  @MethodSource("samples")
  void eachGivesItsResults(Sample sample) {
    Service service = isMarked(sample) ? woven : plain;
    check(service, sample, "before");
    List<Object> command =
        new ArrayList<>(
            List.of("apply", service.pid(), folder.resolve("new").resolve(sample.home())));
    sample.all("options").forEach(options -> command.addAll(List.of(options.split(" "))));
    Java run = Cli.call(command.toArray());
    if (sample.has("refused")) {
      Cli.assertFailed(run, 1, sample.all("refused").toArray(String[]::new));
      assertThat(Cli.call("list", service.pid()).out()).doesNotContain(sample.home() + " ");
    } else {
      String said = String.join("\n", run.lines());
      sample.all("says").forEach(part -> assertThat(said).contains(part));
      sample.all("omits").forEach(part -> assertThat(said).doesNotContain(part));
      check(service, sample, "applied");
      Cli.call("revert", service.pid(), sample.home()).lines();
    }
    check(service, sample, "reverted");
  }

  private static void check(Service service, Sample sample, String moment) {
    if (sample.has(moment) || moment.equals("reverted")) {
      assertThat(service.call(sample.probe()))
          .as(
              () ->
                  sample
                      + ", "
                      + moment
                      + "\n"
                      + service.log().replaceAll("(?m)^(INFO|WARNING|.protoweave. 20).*\n", ""))
          .isEqualTo(sample.fact(moment));
    }
  }

  /**
   * Java 8 has accessors in place of nests, and ecj numbers lambdas and switch tables in its own
   * way.
   */
  @ParameterizedTest
  @ValueSource(strings = {"javac 8", "ecj 17", "ecj 8"})
  void allTogetherGiveTheirResultsFromAnotherCompiler(String compiler, @TempDir Path own)
      throws IOException {
    List<Sample> chosen =
        samples.stream()
            .filter(
                sample ->
                    !sample.has("refused")
                        && !sample.has("options")
                        && !isMarked(sample)
                        && (compiler.endsWith("17") || !sample.has("needs")))
            .toList();
    compile(compiler, own.resolve("app"), Versions.only(Versions::before, sourcesOf(chosen)));
    compile(compiler, own.resolve("new"), Versions.only(Versions::after, sourcesOf(chosen)));
    try (Service service = Service.start(own, List.of())) {
      assertAll(chosen.stream().map(sample -> () -> check(service, sample, "before")));
      Cli.call("apply", service.pid(), own.resolve("new")).lines();
      assertAll(chosen.stream().map(sample -> () -> check(service, sample, "applied")));
      Cli.call("revert", service.pid(), "new").lines();
      assertAll(chosen.stream().map(sample -> () -> check(service, sample, "reverted")));
    }
  }

  private static void compile(String compiler, Path classes, String[] sources) throws IOException {
    String release = compiler.split(" ")[1];
    if (compiler.startsWith("javac")) {
      Javac.compile(classes, List.of("-g", "--release", release, "-Xlint:-options"), sources);
      return;
    }
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "-" + release,
                "-g",
                "-nowarn",
                "-proc:none",
                "-encoding",
                "UTF-8",
                "-d",
                classes.toString()));
    for (String source : sources) {
      arguments.add(
          Javac.save(classes.resolveSibling(classes.getFileName() + "-sources"), source)
              .toString());
    }
    StringWriter messages = new StringWriter();
    assertThat(
            BatchCompiler.compile(
                arguments.toArray(String[]::new),
                new PrintWriter(messages),
                new PrintWriter(messages),
                null))
        .as("%s", messages)
        .isTrue();
  }
}
