package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.PresentClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The classes of a running loader, for a patch to be compared with. A class file serves as long as
 * it is older than the JVM. If it has been overwritten since, as a build does, a loaded class is
 * read from the JVM. Those bytes are second best, because they may hold the changes of other
 * agents.
 */
final class LoadedVersions implements PresentClasses {
  private static final long STARTED_AT = startOfJvm();

  private final LoaderEdits home;
  private final PresentClasses files;
  private final Map<String, Optional<Present>> found = new HashMap<>();
  private final Map<String, Boolean> overwritten = new HashMap<>();

  LoadedVersions(LoaderEdits home) {
    this.home = home;
    files = PresentClasses.inFiles(home.pool);
  }

  private static long startOfJvm() {
    // The start of the process is known only to about a second.
    return ModuleLayer.boot().findModule("java.management").isPresent()
        ? ManagementFactory.getRuntimeMXBean().getStartTime()
        : ProcessHandle.current().info().startInstant().orElse(Instant.EPOCH).toEpochMilli();
  }

  /**
   * Loads a class without initialising it. Returns null if it cannot be loaded, as when an optional
   * library is missing.
   */
  static @Nullable Class<?> load(LoaderEdits home, String name) {
    try {
      Class<?> type = Class.forName(Types.spell(name), false, home.pool.loader());
      return type.getClassLoader() == home.pool.loader() ? type : null;
    } catch (ClassNotFoundException | LinkageError | SecurityException e) {
      return null;
    }
  }

  @Override
  public @Nullable Present find(String name) {
    return found.computeIfAbsent(name, any -> Optional.ofNullable(look(name))).orElse(null);
  }

  @Override
  public boolean mayBeInitialised(String name) {
    Class<?> type = home.added.loaded(name);
    return type != null && StaticMemory.isInitialised(type);
  }

  private @Nullable Present look(String name) {
    if (home.added.has(name)) {
      byte[] added = home.added.asLoaded(name);
      return added == null ? null : new Present(added, Origin.ADDED);
    }
    ClassEdit edit = home.state().edits().get(name);
    if (edit != null) {
      return new Present(edit.base(), Origin.OWN);
    }
    Present file = files.find(name);
    Class<?> type = home.added.loaded(name);
    boolean isInherited =
        type != null
            ? type.getClassLoader() != home.pool.loader()
            : file != null && file.origin() == Origin.INHERITED;
    if (isInherited) {
      return file == null ? null : new Present(file.bytes(), Origin.INHERITED);
    }
    byte[] bytes = ownBytes(name, type, file == null ? null : file.bytes());
    return bytes == null ? null : new Present(bytes, Origin.OWN);
  }

  private byte @Nullable [] ownBytes(
      String name, @Nullable Class<?> loaded, byte @Nullable [] file) {
    URL url = file == null ? null : home.pool.loader().getResource(name + ".class");
    if (url != null && !isOverwritten(url)) {
      return file;
    }
    Class<?> type = loaded;
    if (type == null && url != null && url.getProtocol().equals("jar")) {
      // The loader may still have the old jar open.
      type = load(home, name);
      if (type == null && isMissing(name)) {
        return null;
      }
    }
    byte[] running =
        type == null ? null : requireNonNull(Jvm.read(List.of(type)).get(type)).bytes();
    boolean isAsInFile =
        running == null
            || (file != null
                && CodeText.versionOf(Nodes.read(running))
                    .equals(CodeText.versionOf(Nodes.read(file))));
    return isAsInFile ? file : running;
  }

  private boolean isMissing(String name) {
    try {
      Class.forName(Types.spell(name), false, home.pool.loader());
      return false;
    } catch (ClassNotFoundException e) {
      return true;
    } catch (LinkageError | SecurityException e) {
      return false;
    }
  }

  /**
   * Whether the file or jar behind a resource has changed since the JVM started. It is true where
   * that cannot be told.
   */
  private boolean isOverwritten(URL resource) {
    String file =
        resource
            .toString()
            .replaceFirst("^(jar:)?(file|nested):", "file:")
            .replaceFirst("/?!.*", "");
    return overwritten.computeIfAbsent(
        file,
        any -> {
          try {
            Path path = Path.of(URI.create(file));
            // Moving a file into place keeps its time of modification, but not its time of change.
            boolean isUnix = path.getFileSystem().supportedFileAttributeViews().contains("unix");
            return ((FileTime) Files.getAttribute(path, isUnix ? "unix:ctime" : "lastModifiedTime"))
                    .toMillis()
                >= STARTED_AT;
          } catch (IOException | RuntimeException e) {
            return true;
          }
        });
  }
}
