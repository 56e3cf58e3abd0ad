package com.acme.support;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.protoweave.agent.internal.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Runs the agent jar's command line. */
public final class Cli {
  private Cli() {}

  /** Runs it as a user does, in a JVM of its own. */
  public static Java run(Object... arguments) {
    return Java.run(
        Stream.concat(Stream.of("-jar", Project.AGENT), Stream.of(arguments))
            .map(String::valueOf)
            .toArray(String[]::new));
  }

  /** Runs it from the same jar in this JVM, which saves a start for each command. */
  public static Java call(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exit =
        Main.run(
            Stream.of(arguments).map(String::valueOf).toArray(String[]::new),
            new PrintWriter(out, true),
            new PrintWriter(err, true));
    return new Java(exit, out.toString(), err.toString());
  }

  public static JsonNode json(Object... arguments) throws IOException {
    return new ObjectMapper().readTree(String.join("\n", call(arguments).lines()));
  }

  /** Packs a source against a class path. */
  public static Path pack(Path jar, Object classPath, String source) throws IOException {
    Path file = Javac.save(Files.createTempDirectory(jar.getParent(), ".source"), source);
    call("pack", file, "--class-path", classPath, "-o", jar).lines();
    return jar;
  }

  /** Asserts on a command that has failed with a short message and no stack trace. */
  public static void assertFailed(Java run, int exit, String... parts) {
    assertThat(run.err()).contains(parts).doesNotContain("\tat ");
    assertThat(run.exit()).isEqualTo(exit);
    assertThat(run.out()).isEmpty();
  }
}
