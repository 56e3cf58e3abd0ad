package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.internal.bundle.Bundle;
import io.protoweave.internal.bundle.PatchJar;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps the patches in step with a folder of jars. It polls, and follows links: a Kubernetes volume
 * changes by swapping a link elsewhere, which raises no event for the jars.
 */
public final class FolderWatcher {
  private static final long POLL_MILLIS = 500;

  private final Path folder;
  private final NamedPatches patches;
  private final Map<String, List<Object>> versions = new HashMap<>();
  private Set<String> missedOnce = Set.of();
  private boolean unreadable;

  private FolderWatcher(Path folder, NamedPatches patches) {
    this.folder = folder;
    this.patches = patches;
  }

  /**
   * Applies the folder's jars now, and follows it from then on.
   *
   * @throws WeaveException if there is no such folder
   */
  @SuppressWarnings("FutureReturnValueIgnored")
  public static void follow(Path folder, NamedPatches patches) {
    if (!Files.isDirectory(folder) || !Files.isReadable(folder)) {
      throw new WeaveException(
          "The agent option patches names "
              + folder
              + ", which is not a readable folder.\n  Create it; it may be empty.");
    }
    FolderWatcher watcher = new FolderWatcher(folder.toAbsolutePath(), patches);
    patches.journal().hold(watcher::poll);

    patches
        .timer()
        .scheduleWithFixedDelay(watcher::poll, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
  }

  private void poll() {
    patches.journal().flush();
    Map<String, Path> jars;
    try {
      jars = jars();
      unreadable = false;
    } catch (IOException | UncheckedIOException e) {
      if (!unreadable) {
        patches
            .journal()
            .warn("The patch folder cannot be read, so its patches stay as they are: " + e);
      }
      unreadable = true;
      return;
    }
    Set<String> missing = new HashSet<>(versions.keySet());
    missing.removeAll(jars.keySet());
    // A jar that is deleted and then copied anew is gone for a moment.
    Set<String> removed = missing.stream().filter(missedOnce::contains).collect(Collectors.toSet());
    missedOnce = missing;
    versions.keySet().removeAll(removed);
    patches.withdraw(folder, removed);
    jars.forEach(this::update);
  }

  private Map<String, Path> jars() throws IOException {
    Map<String, Path> jars = new TreeMap<>();
    try (Stream<Path> files = Files.list(folder)) {
      files
          .filter(
              file ->
                  file.getFileName().toString().matches("(?is)[^.].*\\.jar")
                      && Files.isRegularFile(file))
          .forEach(file -> jars.put(FileNames.stem(file), file));
    }
    return jars;
  }

  private void update(String name, Path jar) {
    try {
      BasicFileAttributes file = Files.readAttributes(jar, BasicFileAttributes.class);
      List<Object> version =
          List.of(
              String.valueOf(file.fileKey()),
              file.size(),
              file.lastModifiedTime(),
              Files.isReadable(jar));
      if (!version.equals(versions.put(name, version))) {
        Bundle bundle = PatchJar.read(jar, jar.toString());
        NamedPatch present = patches.find(name);
        if (present == null
            || !folder.equals(present.order.folder())
            || !present.order.bundle().digest().equals(bundle.digest())) {
          patches.apply(new Order(name, bundle, folder, null, null));
        }
      }
    } catch (NoSuchFileException swappedMeanwhile) {
      versions.put(name, List.of());
    } catch (IOException | RuntimeException | LinkageError | StackOverflowError e) {
      String kept = patches.find(name) == null ? "" : ", and its last good version stays";
      patches
          .journal()
          .warn(
              "Patch "
                  + name
                  + " is refused"
                  + kept
                  + ": "
                  + (e instanceof WeaveException ? e.getMessage() : e));
    }
  }
}
