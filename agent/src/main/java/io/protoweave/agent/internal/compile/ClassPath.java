package io.protoweave.agent.internal.compile;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Serves the class files of a class path as resources, including those inside Spring Boot jars and
 * wars. It never defines a class.
 */
public final class ClassPath extends ClassLoader implements Closeable {
  private final List<Path> roots = new ArrayList<>();
  private final List<FileSystem> opened = new ArrayList<>();

  /**
   * Opens a class path in the syntax of {@code java -cp}, skipping entries that do not exist.
   *
   * @param missing called with each skipped entry
   */
  public ClassPath(String entries, Consumer<String> missing) throws IOException {
    super(getPlatformClassLoader());
    for (String entry : entries.split(File.pathSeparator, -1)) {
      boolean wildcard = entry.endsWith("*");
      Path path = FileNames.path(wildcard ? entry.substring(0, entry.length() - 1) : entry);
      if (!Files.exists(path)) {
        missing.accept(entry);
      } else if (wildcard) {
        addJarsIn(path);
      } else {
        add(path);
      }
    }
  }

  private void add(Path entry) throws IOException {
    Path root = entry;
    if (!Files.isDirectory(entry)) {
      try {
        FileSystem zip = FileSystems.newFileSystem(entry, Map.of("releaseVersion", "runtime"));
        opened.add(0, zip);
        root = zip.getPath("/");
      } catch (ZipException | ProviderNotFoundException e) {
        throw new WeaveException(
            "The class path entry " + entry + " is neither a folder nor a whole jar.", e);
      }
    }
    roots.add(root);
    for (String nest : List.of("BOOT-INF", "WEB-INF")) {
      roots.add(root.resolve(nest + "/classes"));
      if (Files.isDirectory(root.resolve(nest + "/lib"))) {
        addJarsIn(root.resolve(nest + "/lib"));
      }
    }
  }

  private void addJarsIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      for (Path jar :
          files.filter(file -> file.toString().matches("(?is).*\\.jar")).sorted().toList()) {
        add(jar);
      }
    }
  }

  @Override
  public @Nullable InputStream getResourceAsStream(String name) {
    InputStream inJdk = getParent().getResourceAsStream(name);
    try {
      for (Path root : inJdk == null ? roots : List.<Path>of()) {
        if (Files.isRegularFile(root.resolve(name))) {
          return Files.newInputStream(root.resolve(name));
        }
      }
      return inJdk;
    } catch (InvalidPathException noSuchName) {
      return null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    for (FileSystem zip : opened) {
      zip.close();
    }
  }
}
