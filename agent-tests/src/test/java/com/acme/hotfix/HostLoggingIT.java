package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The agent uses the application's logging once that has started, and never starts it. */
class HostLoggingIT {
  private static final String LOGS =
      """
      import java.util.*;
      import java.util.logging.*;
      public class Logs {
        static final List<String> LINES = new Vector<>();
        static String setting;
        static Logger kept;
        public static class Manager extends LogManager {}
        public static class Finder extends System.LoggerFinder {
          final String seen = setting;
          public System.Logger getLogger(String name, Module module) {
            return new System.Logger() {
              public String getName() { return seen; }
              public boolean isLoggable(Level level) { return true; }
              public void log(Level level, ResourceBundle b, String text, Throwable e) {}
              public void log(Level level, ResourceBundle b, String text, Object... a) {
                LINES.add("finder " + name + " " + text);
                throw new AssertionError("the log is full");
              }
            };
          }
        }
        static Object startManager() {
          System.setProperty("java.util.logging.manager", Manager.class.getName());
          kept = Logger.getLogger("io.protoweave");
          kept.setFilter(line -> !LINES.add("manager " + line.getLevel() + " " + line.getMessage()));
          return LogManager.getLogManager().getClass().getName();
        }
        static Object startFinder() { setting = "configured"; return System.getLogger("app").getName(); }
        static Object lines() { return LINES; }
      }
      """;

  @TempDir Path folder;

  @Test
  void theApplicationKeepsItsManagerAndItsFinderAndEachThenGetsTheLines() throws IOException {
    Path classes = Javac.compile(folder.resolve("app"), Shops.SHOP, LOGS);
    Files.writeString(
        Files.createDirectories(classes.resolve("META-INF/services"))
            .resolve(System.LoggerFinder.class.getName()),
        "Logs$Finder");
    Path patches = Files.createDirectory(folder.resolve("patches"));
    Path fix = Cli.pack(patches.resolve("fix.jar"), classes, Shops.adding(1));
    try (Service shop =
        Service.start(folder, List.of(Project.WITH_AGENT + "=patches=" + patches))) {
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
      assertThat(shop.log()).contains("INFO: Applied patch fix");

      assertThat(shop.call("Logs.startManager")).isEqualTo("Logs$Manager");
      Cli.call("revert", shop.pid(), "fix").lines();
      assertThat(shop.call("Logs.lines")).contains("manager INFO Reverted patch fix");

      assertThat(shop.call("Logs.startFinder")).isEqualTo("configured");
      assertThat(Cli.call("apply", shop.pid(), fix).lines()).startsWith("Applied fix:");
      assertThat(shop.call("Logs.lines")).contains("finder io.protoweave Applied patch fix");
      assertThat(shop.log())
          .as("the line that the logger failed on")
          .contains("Applied patch fix from the command line");
    }
  }
}
