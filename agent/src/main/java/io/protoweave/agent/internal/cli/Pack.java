package io.protoweave.agent.internal.cli;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassPath;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.plan.DeclaredState;
import io.protoweave.internal.edit.plan.EditPlan;
import io.protoweave.internal.edit.plan.EditPlanner;
import io.protoweave.internal.edit.plan.PresentClasses;
import io.protoweave.internal.hotfix.BundleCheck;
import io.protoweave.internal.hotfix.ClassCollector;
import io.protoweave.internal.hotfix.PatchBundle;
import io.protoweave.internal.hotfix.PatchJar;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.transform.read.ClassPool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "pack",
    description =
        "Checks a patch against its targets, with no running JVM, and writes it as a jar.",
    footer = {
      "",
      "Examples:",
      "  pack Fix.java --class-path shop.jar:lib/* -o fix.jar",
      "  pack shop-1.1.jar --class-path shop-1.0.jar:lib/* -o fix.jar"
    })
final class Pack extends Subcommand {
  private static final int OLDEST_RELEASE = 17;

  @Parameters(
      arity = "1..*",
      paramLabel = "FILE",
      description =
          "Java sources, class files, folders of them and jars; or one patch jar to check again.")
  List<String> files = new ArrayList<>();

  @Option(
      names = {"--class-path", "-cp"},
      paramLabel = "CP",
      description = "The targets and what they need. Spring Boot jars and wars work too.")
  String classPath = ".";

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "JAR",
      description = "The jar to write. Its name is that of the patch.")
  String output = "";

  @Option(
      names = "--release",
      paramLabel = "N",
      description = "The Java version that the patch must run on. The default is this JDK's.")
  int release = Runtime.version().feature();

  @CommandLine.Mixin PatchFiles reader = new PatchFiles();
  @CommandLine.Mixin ErrorLimit limit = new ErrorLimit();

  @Override
  void checkUsage() {
    if (release < OLDEST_RELEASE || release > Runtime.version().feature()) {
      throw misuse(
          "--release must be from "
              + OLDEST_RELEASE
              + " to this JDK's "
              + Runtime.version().feature()
              + ".");
    }
    if (!PatchFiles.endsWith(output, ".jar")) {
      throw misuse("--output must name a .jar file.");
    }
  }

  @Override
  void run() throws IOException {
    Consumer<String> missing = entry -> warn("the class path entry " + entry + " does not exist");
    try (ClassPath classes = new ClassPath(classPath, missing)) {
      PatchBundle bundle =
          reader.read(
              files,
              (mentions, everything) ->
                  new ClassSupply.Classes(
                      ClassCollector.collect(
                          classes, mentions.names(), everything ? null : mentions.identifiers()),
                      release,
                      false),
              this::explain);
      EditPlan edits = planEdits(bundle, classes);
      BundleCheck check =
          bundle.hasMixins() ? BundleCheck.of(bundle, classes, edits.wantedClasses()) : null;
      byte[] jar = PatchJar.write(limit.applyTo(bundle.with(edits.packed())));
      // Read the jar back, since the size limits are enforced on reading.
      PatchJar.read(jar, output);
      write(FileNames.path(output).toAbsolutePath(), jar);
      print("Packed " + output + ", which changes:");
      printChanges(
          edits.report().changes(),
          check == null ? List.of() : check.methods(),
          edits.report().notes());
      if (check != null) {
        check.warnings().forEach(this::explain);
      }
    }
  }

  private EditPlan planEdits(PatchBundle bundle, ClassPath classes) {
    ClassPool pool = Jvm.pools().of(classes);
    EditPlan plan =
        EditPlanner.plan(
            bundle.edits(),
            PresentClasses.inFiles(pool),
            new VersionView(pool, Map.of()),
            release,
            false);
    if (plan.isEmpty() && !bundle.hasMixins()) {
      throw new WeaveException(
          "The classes do not differ from those on the class path in anything that can be applied.\n  --class-path must have the old version, the one that the target runs.");
    }
    if (!plan.isEmpty() && plan.packed().anchors().isEmpty()) {
      throw new WeaveException(
          "The patch changes no class that is on the class path.\n  --class-path must have the old version, the one that the target runs.");
    }
    DeclaredState.checkChoices(plan, pool);
    return plan;
  }

  /** Writes the jar atomically, since an agent may be watching its folder. */
  private static void write(Path jar, byte[] bytes) throws IOException {
    Path partial =
        Files.createDirectories(requireNonNull(jar.getParent()))
            .resolve("." + UUID.randomUUID() + ".partial");
    try {
      Files.move(Files.write(partial, bytes), jar, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
