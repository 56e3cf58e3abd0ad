package com.acme.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Watches JVMs that were started with an agent. */
class WatchUnderAgentIT {
  private static final String APP =
      """
      import io.protoweave.*;
      public class App implements Delegating {
        private String colour = "red";
        @Attribute(hidden = true) private String token = "secret";
        @Before("paint") void prime() { if (colour == null) throw new IllegalStateException(); }
        String paint(App other) { if (other == null) throw new IllegalStateException(); return getToken() == null ? "" : colour; }
        public native String getToken();
        static Object run() {
          App parent = new App();
          App child = Prototypes.derive(parent);
          parent.colour = "blue";
          return parent.paint(child);
        }
        static Object fail() {
          try { return new App().paint(null); } catch (IllegalStateException e) { return java.util.List.of(e.getStackTrace()); }
        }
      }
      """;

  @TempDir Path folder;

  @Test
  void aMarkedObjectShowsInheritedValuesButNoPlumbingOrSecretAndTheEndOfTheJvmIsReported()
      throws IOException {
    Watching watch;
    try (Service app = Service.start(folder, List.of(Project.WITH_AGENT), APP)) {
      String unwatched = app.call("App.fail");
      Watching counted = new Watching(app, "App", "*t*", "--count", "2");
      watch = new Watching(app, "App", "paint");
      assertThat(app.call("App.run")).isEqualTo("blue");
      assertThat(counted.calls())
          .containsExactly(
              "App.getToken() returned <hidden>",
              "App.paint(App{colour=\"blue\", token=<hidden>}) returned \"blue\"");
      assertThat(app.call("App.fail")).isEqualTo(unwatched);
    }
    assertThat(watch.end().exit()).isEqualTo(3);
    assertThat(watch.end().err()).contains("has ended");
  }

  @Test
  void theFirstReleaseRefusesTheNewCommandsByName() throws IOException {
    Path released = Project.TEST_CLASSES.resolve("released/0.1.0/protoweave-agent.jar");
    try (Service old = Service.start(folder, List.of("-javaagent:" + released))) {
      Cli.assertFailed(Cli.call("find", old.pid(), "Driver"), 1, "0.1.0", "the find command");
      Cli.assertFailed(
          Cli.call("watch", old.pid(), "Driver", "main"), 1, "0.1.0", "the watch command");
      assertThat(Cli.call("inspect", old.pid(), "Driver").lines())
          .hasSize(3)
          .contains("  main(String[])");
    }
  }
}
