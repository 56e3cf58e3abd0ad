package com.acme.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The jars that the build has made. */
public final class Project {
  public static final Path ROOT =
      Path.of(System.getProperty("project.root")).toAbsolutePath().normalize();
  public static final Path AGENT = ROOT.resolve("agent/target/protoweave-agent.jar");
  public static final Path API = ROOT.resolve("api/target/protoweave-api.jar");
  public static final Path DEMO = ROOT.resolve("demo-app/target/protoweave-demo.jar");
  public static final Path TEST_CLASSES = ROOT.resolve("agent-tests/target/test-classes");
  public static final String WITH_AGENT = "-javaagent:" + AGENT;

  private Project() {}

  public static String classPath(Path... entries) {
    return Stream.of(entries).map(Path::toString).collect(Collectors.joining(File.pathSeparator));
  }

  /** Returns the jars on the tests' class path whose file names match a pattern. */
  public static Path[] libraries(String pattern) {
    Path[] found =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .map(Path::of)
            .filter(jar -> jar.getFileName().toString().matches("(" + pattern + ")(-\\d.*)?\\.jar"))
            .toArray(Path[]::new);
    assertThat(found).as(pattern).isNotEmpty();
    return found;
  }

  public static Path library(String pattern) {
    return libraries(pattern)[0];
  }

  /** Runs one of the tests' own classes in a new JVM, with these flags and libraries. */
  public static ProcessBuilder program(
      Class<?> main, List<String> flags, Path[] libraries, Object... arguments) {
    List<String> command = new ArrayList<>(flags);
    command.addAll(
        List.of(
            "-cp",
            classPath(TEST_CLASSES, AGENT) + File.pathSeparator + classPath(libraries),
            main.getName()));
    Stream.of(arguments).forEach(argument -> command.add(argument.toString()));
    return Java.command(command);
  }
}
