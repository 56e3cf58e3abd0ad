package com.acme.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A finished run of the JVM that the tests themselves run on. */
public record Java(int exit, String out, String err) {
  public static ProcessBuilder command(List<String> arguments) {
    List<String> command = new ArrayList<>(arguments);
    command.add(0, Path.of(System.getProperty("java.home"), "bin", "java").toString());
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().remove("JAVA_TOOL_OPTIONS");
    return builder;
  }

  public static Java run(String... arguments) {
    return run(command(List.of(arguments)));
  }

  public static Java run(ProcessBuilder builder) {
    return run(builder, Duration.ofMinutes(2));
  }

  public static Java run(ProcessBuilder builder, Duration limit) {
    try {
      Path out = Files.createTempFile("java", ".out");
      Path err = Files.createTempFile("java", ".err");
      Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      try {
        assertThat(process.waitFor(limit.toSeconds(), TimeUnit.SECONDS))
            .as("%s ends", builder.command())
            .isTrue();
        return new Java(process.exitValue(), read(out), read(err));
      } finally {
        process.destroyForcibly();
        Files.delete(out);
        Files.delete(err);
      }
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
  }

  /** Returns the lines of standard output, after asserting that the run succeeded. */
  public List<String> lines() {
    assertThat(exit).as("exit code; output:%n%s%s", out, err).isZero();
    return out.lines().toList();
  }
}
