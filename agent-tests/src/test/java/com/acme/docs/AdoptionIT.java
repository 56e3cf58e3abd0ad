package com.acme.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Zips;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jacoco.core.tools.ExecFileLoader;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Installs a copy of the project, and builds another one on it, as {@code docs/setup.md} says. */
@Tag("slow")
class AdoptionIT {
  private static final String PAGE = "docs/setup.md";
  private static final String VERSION = System.getProperty("project.version");

  @TempDir static Path folder;
  private static Path repository;

  @BeforeAll
  static void install() throws IOException {
    repository = folder.resolve("repository");
    Path real = Path.of(System.getProperty("maven.repository"));
    linkAllBut("io", real, repository);
    linkAllBut("protoweave", real.resolve("io"), repository.resolve("io"));
    Path checkout = folder.resolve("checkout");
    copySources(Project.ROOT, checkout);
    List<String> command = List.of(Page.blocks(PAGE, "sh").get(0).text().strip().split(" "));
    assertThat(command).startsWith("mvn").endsWith("install");
    assertThat(Files.readString(Project.ROOT.resolve("README.md")))
        .contains(String.join(" ", command));
    maven(checkout, command.subList(1, command.size()));
  }

  /** The new repository shares what has been downloaded, but none of this project's artifacts. */
  private static void linkAllBut(String own, Path from, Path to) throws IOException {
    Files.createDirectories(to);
    try (DirectoryStream<Path> entries =
        Files.newDirectoryStream(from, entry -> !entry.endsWith(own))) {
      for (Path entry : entries) {
        Files.createSymbolicLink(to.resolve(entry.getFileName()), entry);
      }
    }
  }

  private static void copySources(Path from, Path to) throws IOException {
    Files.copy(from, to);
    if (Files.isDirectory(from)) {
      try (DirectoryStream<Path> entries =
          Files.newDirectoryStream(
              from, entry -> !entry.endsWith("target") && !entry.endsWith(".git"))) {
        for (Path entry : entries) {
          copySources(entry, to.resolve(entry.getFileName()));
        }
      }
    }
  }

  private static List<String> maven(Path project, List<String> arguments) {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("maven.home"), "bin", "mvn").toString(),
                "-B",
                "-Dmaven.repo.local=" + repository));
    command.addAll(arguments);
    ProcessBuilder builder = new ProcessBuilder(command).directory(project.toFile());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("MAVEN_(PROJECTBASEDIR|BASEDIR|CMD_LINE_ARGS)"));
    return Java.run(builder, Duration.ofMinutes(8)).lines();
  }

  private static Path installed(String module, String suffix) {
    String artifact = "protoweave-" + module;
    return repository.resolve(
        "io/protoweave/" + artifact + "/" + VERSION + "/" + artifact + "-" + VERSION + suffix);
  }

  @ParameterizedTest
  @ValueSource(strings = {"api", "agent", "mixins"})
  void eachArtifactHasSourcesAndJavadocAndTheSameBytesAsThisBuilds(String module)
      throws IOException {
    for (String suffix : List.of(".jar", "-sources.jar", "-javadoc.jar")) {
      assertThat(installed(module, suffix))
          .hasSameBinaryContentAs(
              Project.ROOT.resolve(module + "/target/protoweave-" + module + suffix));
    }
    assertThat(Zips.read(installed(module, "-sources.jar")).keySet())
        .anyMatch(name -> name.endsWith(".java"));
    assertThat(Zips.read(installed(module, "-javadoc.jar")).keySet())
        .anyMatch(name -> name.matches(".*/(Prototypes|Agent|Events)\\.html"))
        .noneMatch(name -> name.contains("internal"));
  }

  @Test
  void theApiAndTheMixinsAreNamedModulesThatExportOnePackageEach() {
    assertThat(ModuleFinder.of(installed("api", ".jar"), installed("mixins", ".jar")).findAll())
        .map(
            module ->
                module.descriptor().name()
                    + " "
                    + module.descriptor().isAutomatic()
                    + " "
                    + module.descriptor().exports())
        .containsExactlyInAnyOrder(
            "io.protoweave false [io.protoweave]",
            "io.protoweave.mixins false [io.protoweave.mixins]");
  }

  @Test
  void aProjectMadeOfThePagesBlocksPassesItsTestUnderJacoco() throws IOException {
    Path project = Files.createDirectories(folder.resolve("a shop"));
    Files.writeString(
        project.resolve("pom.xml"),
        """
        <project>
          <modelVersion>4.0.0</modelVersion>
          <groupId>shop</groupId><artifactId>shop</artifactId><version>1</version>
          <properties>
            <maven.compiler.source>17</maven.compiler.source><maven.compiler.target>17</maven.compiler.target>
          </properties>
          %s
        </project>
        """
            .formatted(
                Page.blocks(PAGE, "xml").stream()
                    .map(Page.Block::text)
                    .collect(Collectors.joining())));
    List<Page.Block> sources = Page.blocks(PAGE, "java");
    Javac.save(project.resolve("src/main/java"), sources.get(0).text());
    Javac.save(project.resolve("src/test/java"), sources.get(1).text());

    List<String> output =
        maven(project, List.of("test", "dependency:list", "-DoutputFile=libraries.txt"));

    assertThat(output).anyMatch(line -> line.contains("Tests run: 2, Failures: 0, Errors: 0"));
    assertThat(Files.readAllLines(project.resolve("libraries.txt")))
        .filteredOn(
            line ->
                line.contains(":jar:") && !line.matches(".*org\\.(junit|opentest4j|apiguardian).*"))
        .hasSize(3)
        .allMatch(line -> line.contains("io.protoweave:"));
    ExecFileLoader coverage = new ExecFileLoader();
    coverage.load(project.resolve("target/jacoco.exec").toFile());
    assertThat(coverage.getExecutionDataStore().getContents())
        .filteredOn(data -> data.getName().equals("shop/Shop"))
        .singleElement()
        .satisfies(data -> assertThat(data.getProbes()).containsOnly(true));
  }
}
