package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThatNoException;

import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.Set;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.ClassNameFilter;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/**
 * A {@link Service} that runs a library's published tests for each line that it reads. It first
 * initialises every class of the library.
 */
final class SuiteRunner {
  private SuiteRunner() {}

  /**
   * The arguments are the library's jar and that of its tests. Each line names the file for the
   * results.
   */
  public static void main(String[] args) throws IOException {
    PrintStream answers = System.out;
    System.setOut(System.err);
    for (String name : Zips.read(Path.of(args[0])).keySet()) {
      if (name.matches("[\\w/$]+\\.class")) {
        assertThatNoException()
            .isThrownBy(() -> Class.forName(name.replace(".class", "").replace('/', '.')));
      }
    }
    answers.println("ready");
    BufferedReader requests =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String file = requests.readLine(); file != null; file = requests.readLine()) {
      try (OutputStream out = Files.newOutputStream(Path.of(file))) {
        run(Path.of(args[1])).store(out, null);
      }
      answers.println("done");
    }
  }

  private static Properties run(Path tests) throws IOException {
    Properties results = new Properties();
    PostDiscoveryFilter withoutLeftOut =
        test ->
            FilterResult.includedIf(
                !test.getUniqueId().toString().matches(System.getProperty("leftOut", "")));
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
                .selectors(DiscoverySelectors.selectClasspathRoots(Set.of(tests)))
                .filters(ClassNameFilter.includeClassNamePatterns(".*Test"), withoutLeftOut)
                .build(),
            recorder);
    return results;
  }
}
