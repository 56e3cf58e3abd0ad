package com.acme.languages;

import com.acme.support.Java;
import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Compiles the Kotlin fixture. That is slow, so the classes are kept until the source changes. */
final class Kotlinc {
  private static final Path SOURCE = Project.TEST_CLASSES.resolve("kotlin/Shop.kt");
  private static final Path OUTPUT = Project.TEST_CLASSES.resolveSibling("kotlin-fixture");

  private Kotlinc() {}

  static Path classes() throws IOException {
    Path stdlib = Project.library("kotlin-stdlib");
    String input = stdlib.getFileName() + "\n" + Files.readString(SOURCE);
    Path compiled = OUTPUT.resolve("input.txt");
    if (!Files.exists(compiled) || !Files.readString(compiled).equals(input)) {
      Java.run(
              Java.command(
                  List.of(
                      "-XX:TieredStopAtLevel=1",
                      "-cp",
                      Project.classPath(Project.libraries("kotlinx?-[a-z-]+|annotations")),
                      "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler",
                      "-no-stdlib",
                      "-no-reflect",
                      "-nowarn",
                      "-module-name",
                      "shop",
                      "-cp",
                      Project.classPath(stdlib, Project.API),
                      "-d",
                      OUTPUT.toString(),
                      SOURCE.toString())))
          .lines();
      Files.writeString(compiled, input);
    }
    return OUTPUT;
  }
}
