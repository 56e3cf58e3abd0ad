package com.acme.support;

import java.io.File;
import java.nio.file.Path;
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
}
