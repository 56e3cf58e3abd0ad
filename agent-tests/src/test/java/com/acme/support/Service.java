package com.acme.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * A running JVM that answers each line {@code Class.method} with what that static method returns.
 */
public final class Service implements AutoCloseable {
  /** The source of its main class. {@code Driver.loader} is where it looks for classes. */
  public static final String DRIVER =
      """
      public class Driver {
        public static volatile ClassLoader loader = Driver.class.getClassLoader();

        public static void main(String[] args) throws Exception {
          var in = new java.io.BufferedReader(new java.io.InputStreamReader(System.in));
          var out = new java.io.PrintStream(System.out, true, "UTF-8");
          out.println("ready");
          for (String line = in.readLine(); line != null; line = in.readLine()) {
            int dot = line.lastIndexOf('.');
            try {
              var method = Class.forName(line.substring(0, dot), true, loader).getDeclaredMethod(line.substring(dot + 1));
              method.setAccessible(true);
              out.println(method.invoke(null));
            } catch (Throwable e) {
              out.println(String.valueOf(e.getCause() == null ? e : e.getCause()).replace('\\n', ' '));
            }
          }
          System.exit(0);
        }
      }
      """;

  private final Process process;
  private final BufferedReader answers;
  private final Path log;

  public Service(Path folder, String... arguments) throws IOException {
    this(folder, Java.command(List.of(arguments)));
  }

  public Service(Path folder, ProcessBuilder command) throws IOException {
    log = Files.createTempFile(folder, "service", ".log");
    process = command.redirectError(log.toFile()).start();
    answers = process.inputReader(StandardCharsets.UTF_8);
    assertThat(answers.readLine()).as(this::log).isEqualTo("ready");
  }

  /** Compiles sources into {@code folder/app}, and starts them with these flags. */
  public static Service start(Path folder, List<String> flags, String... sources)
      throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            Stream.concat(Stream.of(DRIVER), Stream.of(sources)).toArray(String[]::new));
    List<String> arguments = new ArrayList<>(List.of("-cp", classes.toString()));
    arguments.addAll(flags);
    arguments.add("Driver");
    return new Service(folder, arguments.toArray(String[]::new));
  }

  public String pid() {
    return Long.toString(process.pid());
  }

  public String call(String method) {
    try {
      process.getOutputStream().write((method + "\n").getBytes(StandardCharsets.UTF_8));
      process.getOutputStream().flush();
      return answers.readLine();
    } catch (IOException e) {
      throw new AssertionError(log(), e);
    }
  }

  /** Returns its standard error so far. */
  public String log() {
    try {
      return new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits until a method gives an answer. */
  public void awaitAnswer(String method, String expected) {
    await(() -> expected.equals(call(method)));
    assertThat(call(method)).as(this::log).isEqualTo(expected);
  }

  public void awaitLog(String part) {
    await(() -> log().contains(part));
    assertThat(log()).contains(part);
  }

  private static void await(BooleanSupplier condition) {
    for (int tries = 0; tries < 600 && !condition.getAsBoolean(); tries++) {
      LockSupport.parkNanos(50_000_000);
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
