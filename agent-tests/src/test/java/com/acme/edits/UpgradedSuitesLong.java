package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Runs the tests that a library has published with a release, in a JVM that has initialised the
 * release before it and is upgraded live. The results must be those of the new release, and after a
 * revert those of the old one.
 */
class UpgradedSuitesLong {
  private static final String NEEDS =
      "commons-lang3|junit-.*|opentest4j|apiguardian-api|mockito-core|objenesis|byte-buddy|byte-buddy-agent|assertj-core";

  /**
   * The first only measure time. The other two meet a bug of Commons CLI 1.10.0, which allocates
   * until the heap is full.
   */
  private static final String LEFT_OUT =
      ".*(PerformanceTest|testMakeColumnQueueWithMultipleTrailingLineBreaks|testPrintHelpHeader).*";

  @TempDir Path folder;

  /**
   * The results by test, of a JVM that started with each release and of the one that was upgraded
   * and reverted.
   */
  private record Runs(Properties old, Properties fresh, Properties upgraded, Properties reverted) {}

  @ParameterizedTest
  @CsvSource({"commons-cli, 1.10.0, 1.11.0", "commons-csv, 1.13.0, 1.14.1"})
  void theResultsAreThoseOfTheReleaseThatIsOn(String library, String old, String next)
      throws IOException {
    Runs runs = run(library, old, next);
    System.out.printf(
        "%s %s to %s: %d tests, of which %d pass on the new release and %d on the old%n",
        library, old, next, runs.fresh.size(), passed(runs.fresh), passed(runs.old));
    assertThat(passed(runs.fresh))
        .isGreaterThan(passed(runs.old))
        .isGreaterThan(runs.fresh.size() * 9L / 10);
    assertAll(
        () -> assertThat(differences(runs.fresh, runs.upgraded)).as("upgraded").isEmpty(),
        () -> assertThat(differences(runs.old, runs.reverted)).as("reverted").isEmpty());
  }

  private Runs run(String library, String old, String next) throws IOException {
    Path tests = Releases.jar(library + "-" + next + "-tests");
    // Some tests read their files from the source tree.
    for (Map.Entry<String, byte[]> file : Zips.read(tests).entrySet()) {
      if (!file.getKey().endsWith("/") && !file.getKey().endsWith(".class")) {
        Path copy = folder.resolve("src/test/resources").resolve(file.getKey());
        Files.createDirectories(copy.getParent());
        Files.write(copy, file.getValue());
      }
    }
    try (Service first = start(library + "-" + old, tests);
        Service second = start(library + "-" + next, tests);
        Service live = start(library + "-" + old, tests)) {
      Cli.call("apply", live.pid(), Releases.jar(library + "-" + next)).lines();
      Properties upgraded = results(live);
      Cli.call("revert", live.pid(), "--all").lines();
      return new Runs(results(first), results(second), upgraded, results(live));
    }
  }

  private Service start(String release, Path tests) throws IOException {
    Path[] path =
        Stream.concat(
                Stream.of(
                    Releases.jar(release),
                    tests,
                    Releases.jar("commons-io-2.22.0"),
                    Releases.jar("commons-codec-1.17.1"),
                    Project.TEST_CLASSES),
                Stream.of(Project.libraries(NEEDS)))
            .toArray(Path[]::new);
    return new Service(
        folder,
        Java.command(
                List.of(
                    "-XX:+EnableDynamicAgentLoading",
                    "-Xmx1g",
                    "-DleftOut=" + LEFT_OUT,
                    "-cp",
                    Project.classPath(path),
                    SuiteRunner.class.getName(),
                    Releases.jar(release).toString(),
                    tests.toString()))
            .directory(folder.toFile()));
  }

  private Properties results(Service service) throws IOException {
    Path file = Files.createTempFile(folder, "results", "");
    assertThat(service.call(file.toString())).as(service::log).isEqualTo("done");
    Properties results = new Properties();
    results.load(new ByteArrayInputStream(Files.readAllBytes(file)));
    return results;
  }

  private static long passed(Properties results) {
    return results.values().stream()
        .filter(result -> result.toString().startsWith("SUCCESSFUL"))
        .count();
  }

  private static Map<String, String> differences(Properties expected, Properties actual) {
    Map<String, String> differences = new TreeMap<>();
    for (String test :
        Stream.concat(
                expected.stringPropertyNames().stream(), actual.stringPropertyNames().stream())
            .toList()) {
      String[] results = {
        expected.getProperty(test, "ABSENT "), actual.getProperty(test, "ABSENT ")
      };
      if (!results[0].split(" ", 2)[0].equals(results[1].split(" ", 2)[0])) {
        differences.put(
            test.replaceAll("\\[engine:[^]]*]/|org\\.apache\\.commons\\.", ""),
            (results[0] + " -> " + results[1]).lines().findFirst().orElseThrow());
      }
    }
    return differences;
  }
}
