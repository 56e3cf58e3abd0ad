package io.protoweave.bench.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;

/**
 * Compiles the two versions of a class that a benchmark needs. {@code «old→new»} marks each place
 * where they differ.
 */
public final class Sources {
  private Sources() {}

  /** Compiles one version of a source into a new folder, and returns that folder. */
  public static Path compile(Path parent, String source, boolean isNew) throws IOException {
    Path classes = Files.createTempDirectory(parent, isNew ? "new" : "old");
    Path file =
        Files.writeString(
            Files.createTempDirectory(parent, "source").resolve("Source.java"),
            source.replaceAll("«([^→]*)→([^»]*)»", isNew ? "$2" : "$1"));
    if (ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                null,
                null,
                "-g",
                "-proc:none",
                "-cp",
                Jvms.entry("classes"),
                "-d",
                classes.toString(),
                file.toString())
        != 0) {
      throw new IllegalStateException(file + " does not compile");
    }
    return classes;
  }
}
