package com.acme.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;

/** Compiles fixtures that cannot be part of the tests' own class path. */
public final class Javac {
  private static final Pattern PACKAGE = Pattern.compile("package ([\\w.]+);");
  private static final Pattern TYPE =
      Pattern.compile("(?<![.\\w])(?:class|interface|record|enum) (\\w+)");

  private Javac() {}

  /** Compiles sources into {@code classes}, against the agent jar and what is there already. */
  public static Path compile(Path classes, List<String> options, String... sources) {
    try {
      Path folder = Files.createTempDirectory(Files.createDirectories(classes).getParent(), "src");
      List<String> arguments =
          new ArrayList<>(
              List.of("-proc:none", "-nowarn", "-encoding", "UTF-8", "-d", classes.toString()));
      arguments.addAll(List.of("-cp", Project.classPath(Project.AGENT, classes)));
      arguments.addAll(options);
      for (String source : sources) {
        arguments.add(save(folder, source).toString());
      }
      ByteArrayOutputStream messages = new ByteArrayOutputStream();
      int exit =
          ToolProvider.getSystemJavaCompiler()
              .run(null, messages, messages, arguments.toArray(String[]::new));
      assertThat(exit).as(messages.toString()).isZero();
      return classes;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static Path compile(Path classes, String... sources) {
    return compile(classes, List.of(), sources);
  }

  /** Compiles sources that may use the tests' own classes too. */
  public static Path compileWithTests(Path classes, List<String> options, String... sources) {
    List<String> all = new ArrayList<>(options);
    all.addAll(List.of("-cp", Project.classPath(Project.AGENT, Project.TEST_CLASSES, classes)));
    return compile(classes, all, sources);
  }

  /** Saves a source where its package and first type say. */
  public static Path save(Path root, String source) throws IOException {
    Matcher type = TYPE.matcher(source);
    Matcher inPackage = PACKAGE.matcher(source);
    Path folder = root.resolve(inPackage.find() ? inPackage.group(1).replace('.', '/') : "");
    String name = source.startsWith("module") || !type.find() ? "module-info" : type.group(1);
    return Files.writeString(Files.createDirectories(folder).resolve(name + ".java"), source);
  }

  /** Returns a loader for compiled fixtures, beneath that of the tests. */
  public static URLClassLoader loader(Path classes) throws IOException {
    return new URLClassLoader(new URL[] {classes.toUri().toURL()}, Javac.class.getClassLoader());
  }
}
