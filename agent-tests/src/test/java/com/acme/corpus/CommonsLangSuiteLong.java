package com.acme.corpus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.acme.support.Java;
import com.acme.support.Project;
import com.acme.support.Zips;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.ClassNameFilter;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs Apache Commons Lang's own tests without the agent, and with a layer on every method. */
class CommonsLangSuiteLong {
  private static final String NEEDS =
      "commons-lang3|commons-text|junit-.*|opentest4j|apiguardian-api|easymock|mockito-core|objenesis|byte-buddy|byte-buddy-agent|jmh-core|asm|asm-tree";

  /** The arguments are the tests' jar, the file for the results, and the jar to layer, if any. */
  public static void main(String[] args) throws IOException {
    PassThrough layers = new PassThrough();
    if (args.length > 2) {
      layers.applyTo(Path.of(args[2]));
    }
    Properties results = new Properties();
    TestExecutionListener recorder =
        new TestExecutionListener() {
          @Override
          public void executionFinished(TestIdentifier test, TestExecutionResult result) {
            if (test.isTest() || result.getThrowable().isPresent()) {
              results.put(
                  test.getUniqueId(),
                  result.getStatus()
                      + " "
                      + result.getThrowable().map(Object::toString).orElse(""));
            }
          }
        };
    LauncherFactory.create()
        .execute(
            LauncherDiscoveryRequestBuilder.request()
                .selectors(DiscoverySelectors.selectClasspathRoots(Set.of(Path.of(args[0]))))
                .filters(ClassNameFilter.includeClassNamePatterns(".*Test"))
                .build(),
            recorder);
    results.put("layers", layers.methods + " methods, refusals " + layers.refusals.keySet());
    try (OutputStream out = Files.newOutputStream(Path.of(args[1]))) {
      results.store(out, null);
    }
    System.exit(0);
  }

  @Test
  void theResultsEqualThoseWithoutTheAgent(@TempDir Path folder) throws Exception {

    CompletableFuture<Properties> other =
        CompletableFuture.supplyAsync(
            () -> run(folder.resolve("plain"), false), work -> new Thread(work).start());
    Properties layered = run(folder.resolve("layered"), true);
    Properties plain = other.get();
    Object layers = layered.remove("layers");
    System.out.println("Commons Lang: " + layers);
    plain.remove("layers");

    Map<String, String> differences = new TreeMap<>();
    for (String test : plain.stringPropertyNames()) {
      if (!status(plain, test).equals(status(layered, test))) {
        differences.put(test, plain.get(test) + " -> " + layered.get(test));
      }
    }
    long passed =
        plain.stringPropertyNames().stream()
            .filter(test -> status(plain, test).equals("SUCCESSFUL"))
            .count();
    System.out.printf(
        "Commons Lang: %d tests, of which %d pass without the agent; %d differ%n",
        plain.size(), passed, differences.size());
    differences.forEach(
        (test, change) ->
            System.out.println("  " + test + ": " + change.lines().findFirst().orElse("")));
    assertThat(passed).isGreaterThan(plain.size() / 2).isGreaterThan(10_000);
    assertThat(layers)
        .isEqualTo(ManualCounts.after("with a layer on each of its") + " methods, refusals []");
    // Many of the tests run once for each locale or time zone, and updates of a JDK add some.
    List<Long> manual = ManualCounts.row(Runtime.version().feature() < 25 ? "17" : "25");
    assertThat((long) plain.size()).isCloseTo(manual.get(0), withinPercentage(2));
    assertThat(passed).isCloseTo(manual.get(1), withinPercentage(2));
    assertThat(layered).hasSameSizeAs(plain);
    assertThat(differences).isEmpty();
  }

  private static String status(Properties results, String test) {
    return results.getProperty(test, "ABSENT ").split(" ", 2)[0];
  }

  private static Properties run(Path folder, boolean layered) {
    Path tests = Project.library("commons-lang3-.*-tests");
    Path library = Zips.jarOf(org.apache.commons.lang3.StringUtils.class);
    List<String> flags = new ArrayList<>(List.of("-XX:+EnableDynamicAgentLoading", "-Xmx4g"));
    for (String opened : List.of("lang", "lang.reflect", "util", "time", "time.chrono")) {
      flags.add("--add-opens=java.base/java." + opened + "=ALL-UNNAMED");
    }
    List<Object> arguments = new ArrayList<>(List.of(tests, folder.resolve("results")));
    if (layered) {
      flags.add(Project.WITH_AGENT);
      arguments.add(library);
    }
    try {
      ProcessBuilder command =
          Project.program(
              CommonsLangSuiteLong.class, flags, Project.libraries(NEEDS), arguments.toArray());
      Java.run(command.directory(Files.createDirectories(folder).toFile()), Duration.ofMinutes(40))
          .lines();
      Properties results = new Properties();
      results.load(new ByteArrayInputStream(Files.readAllBytes(folder.resolve("results"))));
      return results;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
