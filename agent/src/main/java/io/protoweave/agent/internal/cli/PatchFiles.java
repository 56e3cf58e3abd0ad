package io.protoweave.agent.internal.cli;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.compile.PatchCompiler;
import io.protoweave.agent.internal.compile.SourceFile;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.internal.hotfix.PatchBundle;
import io.protoweave.internal.hotfix.PatchJar;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The files of a patch, as {@code apply} and {@code pack} take them. */
final class PatchFiles {
  @Option(
      names = "--encoding",
      paramLabel = "CHARSET",
      description = "That of sources without a byte-order mark. The default is UTF-8.")
  @Nullable Charset encoding;

  static boolean isJar(List<String> files) {
    return files.size() == 1 && files.get(0).toLowerCase(Locale.ROOT).endsWith(".jar");
  }

  /** Reads a patch jar, or compiles sources. */
  PatchBundle read(List<String> files, ClassSupply supply, Consumer<String> warn)
      throws IOException {
    List<SourceFile> sources = new ArrayList<>();
    for (String file : files) {
      Path path = FileNames.path(file);
      if (!Files.isRegularFile(path)) {
        throw new WeaveException(
            Files.exists(path)
                ? file + " is not a file.\n  Name the sources in it."
                : "There is no such file: " + file);
      }
      if (isJar(files)) {
        return PatchJar.read(path, file);
      }
      if (!file.toLowerCase(Locale.ROOT).endsWith(".java")) {
        throw new WeaveException(
            file + " is not a .java file.\n  Give any number of sources, or one patch jar.");
      }
      Subcommand.require("jdk.compiler");
      sources.add(SourceFile.read(path, file, encoding));
    }
    return PatchCompiler.compile(sources, supply, warn);
  }
}
