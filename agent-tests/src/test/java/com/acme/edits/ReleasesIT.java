package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Real fixes, which go on as the next release of their library. The JVM has initialised every class
 * of the old one.
 */
class ReleasesIT {
  @TempDir Path folder;

  private void assertFixes(
      String old, String next, Path[] others, String body, String before, String after)
      throws IOException {
    String source =
        """
        public class App {
          static Object show() throws Exception { %s }
          static Object initialise() throws Exception {
            return new java.util.jar.JarFile(System.getProperty("library")).stream().map(entry -> entry.getName()).filter(name -> name.matches("[\\\\w/$]+[.]class")).filter(name -> {
              try { return Class.forName(name.replace(".class", "").replace('/', '.')) != null; } catch (Throwable needsAnother) { return false; } }).count();
          }
        }
        """;
    String classPath =
        Project.classPath(folder.resolve("app"), Releases.jar(old))
            + File.pathSeparator
            + Project.classPath(others);
    Javac.compile(
        folder.resolve("app"), List.of("-cp", classPath), Service.DRIVER, source.formatted(body));
    try (Service service =
        new Service(folder, "-Dlibrary=" + Releases.jar(old), "-cp", classPath, "Driver")) {
      assertThat(Integer.parseInt(service.call("App.initialise"))).isGreaterThan(50);
      assertThat(service.call("App.show")).startsWith(before);
      Cli.call("apply", service.pid(), Releases.jar(next)).lines();
      assertThat(service.call("App.show")).isEqualTo(after);
      Cli.call("revert", service.pid(), next).lines();
      assertThat(service.call("App.show")).startsWith(before);
    }
  }

  /**
   * The fix is in a constructor. The release also adds constructors, fields and methods to the
   * parser.
   */
  @Test
  void jsoupAcceptsAnEmptyPrefixOfAnAttribute() throws IOException {
    assertFixes(
        "jsoup-1.17.1",
        "jsoup-1.17.2",
        new Path[0],
        "return org.jsoup.Jsoup.parse(\"<p id=a>x<p>y\").select(\"p[^]\").text();",
        "org.jsoup.select.Selector$SelectorParseException",
        "x");
  }

  /**
   * The fix is a public static final field. The release, of class file version 50, also adds
   * constants to an enum.
   */
  @Test
  void commonsValidatorAcceptsANewRangeOfCards() throws IOException {
    assertFixes(
        "commons-validator-1.5.0",
        "commons-validator-1.5.1",
        new Path[0],
        "return org.apache.commons.validator.routines.CreditCardValidator.MASTERCARD_VALIDATOR.isValid(\"2221000000000009\");",
        "false",
        "true");
  }
}
