package io.protoweave.agent.internal.cli;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.compile.CompiledFiles;
import io.protoweave.agent.internal.compile.MentionedNames;
import io.protoweave.agent.internal.compile.SourceFile;
import io.protoweave.agent.internal.source.DecompiledSources;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.hotfix.PatchBundle;
import io.protoweave.internal.hotfix.PatchJar;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The files of a patch, as {@code apply} and {@code pack} take them. */
final class PatchFiles {
  @Option(
      names = "--encoding",
      paramLabel = "CHARSET",
      description = "That of sources without a byte-order mark. The default is UTF-8.")
  @Nullable Charset encoding;

  @Option(
      names = "--only",
      paramLabel = "CLASS",
      description = "Takes only this edited class, with all that it needs. It may be repeated.")
  Set<String> only = new TreeSet<>();

  @Option(
      names = "--reset",
      paramLabel = "FIELD",
      description =
          "Runs a static field's changed initialiser, though that loses what the field holds.")
  Set<String> reset = new TreeSet<>();

  @Option(
      names = "--keep",
      paramLabel = "FIELD",
      description = "Leaves a static field as it is, though its initialiser has changed.")
  Set<String> keep = new TreeSet<>();

  static boolean endsWith(String file, String extension) {
    return file.toLowerCase(Locale.ROOT).endsWith(extension);
  }

  /** Whether the files are one jar that {@code pack} has written. */
  static boolean isPatchJar(List<String> files) {
    return files.size() == 1
        && endsWith(files.get(0), ".jar")
        && Files.isRegularFile(FileNames.path(files.get(0)))
        && CompiledFiles.isPatchJar(FileNames.path(files.get(0)));
  }

  /** Reads a patch jar, or else reads class files and compiles sources. */
  PatchBundle read(List<String> files, ClassSupply supply, Consumer<String> warn)
      throws IOException {
    PatchBundle bundle =
        isPatchJar(files)
            ? PatchJar.read(FileNames.path(files.get(0)), files.get(0))
            : build(files, supply, warn);
    if (only.isEmpty() && reset.isEmpty() && keep.isEmpty()) {
      return bundle;
    }
    if (bundle.edits().isEmpty()) {
      throw new WeaveException(
          "--only, --reset and --keep are for edited classes, and the patch has only mixins.\n  Leave the option out.");
    }
    EditBundle.Choices recorded = bundle.edits().choices();
    return bundle.with(
        bundle
            .edits()
            .with(
                new EditBundle.Choices(
                    both(reset, recorded.reset()), both(keep, recorded.keep()), only)));
  }

  private static Set<String> both(Set<String> first, Set<String> second) {
    return Stream.concat(first.stream(), second.stream()).collect(Collectors.toSet());
  }

  private PatchBundle build(List<String> files, ClassSupply supply, Consumer<String> warn)
      throws IOException {
    List<SourceFile> sources = new ArrayList<>();
    CompiledFiles compiled = new CompiledFiles(supply, warn);
    for (String file : files) {
      Path path = FileNames.path(file);
      if (Files.isDirectory(path)) {
        compiled.addFolder(path, file);
      } else if (!Files.isRegularFile(path)) {
        throw new WeaveException(
            Files.exists(path) ? file + " is not a file." : "There is no such file: " + file);
      } else if (endsWith(file, ".java")) {
        Subcommand.require("jdk.compiler");
        sources.add(SourceFile.read(path, file, encoding));
      } else if (endsWith(file, ".class")) {
        compiled.addClassFile(path, file);
      } else if (endsWith(file, ".war")
          || (endsWith(file, ".jar") && !CompiledFiles.isPatchJar(path))) {
        compiled.addJar(path, file);
      } else {
        throw new WeaveException(
            file
                + (endsWith(file, ".jar")
                    ? " is a patch jar, or damaged."
                    : " is not a .java file, a .class file, a jar or a folder.")
                + "\n  Give any number of sources, class files, folders and jars, or one patch jar alone.");
      }
    }
    if (!sources.isEmpty()) {
      return DecompiledSources.compile(sources, supply, compiled.edits(), warn);
    }
    Map<String, byte[]> mixins = compiled.takeMixins();
    if (mixins.isEmpty()) {
      return new PatchBundle(Map.of(), Map.of(), compiled.edits());
    }
    Set<String> used = new PatchBundle(Map.of(), mixins).usedNames();
    return PatchBundle.of(
        mixins,
        supply
            .with(compiled.edits().classes())
            .fetch(new MentionedNames(used, Set.of(), List.of(), Set.of(), Set.of()), false)
            .files(),
        compiled.edits());
  }
}
