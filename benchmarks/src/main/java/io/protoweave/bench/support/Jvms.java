package io.protoweave.bench.support;

import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starts JVMs like this one. */
public final class Jvms {
  public static final String CLASS_PATH = System.getProperty("java.class.path");

  private Jvms() {}

  /** Returns the first entry of this JVM's class path whose file name starts so. */
  public static String entry(String prefix) {
    return Stream.of(CLASS_PATH.split(File.pathSeparator, -1))
        .filter(entry -> Path.of(entry).getFileName().toString().startsWith(prefix))
        .findFirst()
        .orElseThrow(() -> new IllegalStateException(prefix + " is not on the class path"));
  }

  /** Returns the jar of the agent that this JVM was started with. */
  public static String ownAgent() {
    String flag = "-javaagent:";
    return ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(argument -> argument.startsWith(flag))
        .findFirst()
        .orElseThrow()
        .substring(flag.length());
  }

  public static String join(Object... entries) {
    return Stream.of(entries).map(String::valueOf).collect(Collectors.joining(File.pathSeparator));
  }

  /** Returns the command for one of the JDK's programs. */
  public static ProcessBuilder command(String program, Object... arguments) {
    Path executable = Path.of(System.getProperty("java.home"), "bin", program);
    return new ProcessBuilder(
            Stream.concat(Stream.of(executable), Stream.of(arguments))
                .map(String::valueOf)
                .toList())
        .redirectError(ProcessBuilder.Redirect.INHERIT);
  }

  /** Runs a command, and returns its output. It fails the run if the command does. */
  public static String output(ProcessBuilder command) {
    try {
      Process process = command.start();
      String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      if (process.waitFor() != 0) {
        throw new IllegalStateException(command.command() + " failed: " + output);
      }
      return output;
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  public static double median(List<Double> samples) {
    return samples.stream().sorted().toList().get(samples.size() / 2);
  }
}
