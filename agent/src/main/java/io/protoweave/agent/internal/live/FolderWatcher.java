package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.agent.internal.wire.TerminalText;
import io.protoweave.internal.hotfix.PatchBundle;
import io.protoweave.internal.hotfix.PatchJar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps the applied patches in sync with a folder of jars. It polls and follows symbolic links,
 * because a Kubernetes volume is updated by swapping a link elsewhere, which raises no file event
 * for the jars.
 */
public final class FolderWatcher {
  private static final long POLL_MILLIS = 500;

  /** How long the other jars wait for a patch's static initialiser or class hook method. */
  private static final long PATIENCE_MILLIS = 3000;

  private final Path folder;
  private final NamedPatches patches;
  private final Map<String, List<Object>> versions = new ConcurrentHashMap<>();
  private Set<String> missedOnce = Set.of();
  private boolean unreadable;

  private FolderWatcher(Path folder, NamedPatches patches) {
    this.folder = folder;
    this.patches = patches;
  }

  /**
   * Applies the folder's jars now, and watches it from then on.
   *
   * @throws WeaveException if there is no such folder
   */
  public static void follow(Path folder, NamedPatches patches) {
    if (!Files.isDirectory(folder) || !Files.isReadable(folder)) {
      throw new WeaveException(
          "The agent option patches names "
              + folder
              + ", which is not a readable folder.\n  Create it; it may be empty.");
    }
    FolderWatcher watcher = new FolderWatcher(folder.toAbsolutePath(), patches);
    // The application must not start before its patches are in place, however long they take.
    watcher.poll((subject, work) -> work.run());
    NamedPatches.daemon(watcher::watch).start();
  }

  private void watch() {
    while (true) {
      try {
        Thread.sleep(POLL_MILLIS);
        poll(this::runApart);
      } catch (InterruptedException ignored) {
        // Some applications interrupt every thread. The folder is watched until the JVM ends.
      }
    }
  }

  /**
   * Runs work on a separate thread and waits a limited time, so that patch code that hangs does not
   * block the other jars.
   */
  private void runApart(String subject, Runnable work) {
    Thread worker = NamedPatches.daemon(work);
    worker.start();
    try {
      worker.join(PATIENCE_MILLIS);
    } catch (InterruptedException e) {
      return;
    }
    if (worker.isAlive()) {
      patches
          .journal()
          .warn(
              subject
                  + " is taking long, perhaps in a static initialiser or a class hook. The other jars go on without waiting.");
    }
  }

  private void poll(BiConsumer<String, Runnable> runner) {
    try {
      Map<String, Path> jars = jars();
      withdrawMissing(jars, runner);
      for (Map.Entry<String, Path> jar : jars.entrySet()) {
        update(jar.getKey(), jar.getValue(), runner);
      }
      unreadable = false;
    } catch (Throwable e) {
      if (!unreadable) {
        patches
            .journal()
            .warn(
                "The patch folder cannot be read, so its patches stay as they are: "
                    + TerminalText.reason(e));
      }
      unreadable = true;
    }
  }

  private void withdrawMissing(Map<String, Path> jars, BiConsumer<String, Runnable> runner) {
    Set<String> missing = new HashSet<>(versions.keySet());
    missing.removeAll(jars.keySet());
    // Revert only after two polls have missed a jar, since one that is being replaced is briefly
    // absent.
    Set<String> removed = missing.stream().filter(missedOnce::contains).collect(Collectors.toSet());
    missedOnce = missing;
    versions.keySet().removeAll(removed);
    if (!removed.isEmpty()) {
      runner.accept("Reverting " + String.join(", ", removed), () -> withdraw(removed));
    }
  }

  private void withdraw(Set<String> names) {
    try {
      patches.withdraw(folder, names);
    } catch (Throwable e) {
      patches
          .journal()
          .warn("Reverting " + String.join(", ", names) + " failed: " + TerminalText.reason(e));
    }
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

  private void update(String name, Path jar, BiConsumer<String, Runnable> runner) {
    List<Object> version = versionOf(jar);
    if (!version.equals(versions.put(name, version))) {
      runner.accept("Patch " + name, () -> apply(name, jar, version));
    }
  }

  /**
   * Returns the file attributes that reveal a change. An unreadable file is reported later, when it
   * is applied.
   */
  private static List<Object> versionOf(Path jar) {
    try {
      BasicFileAttributes file = Files.readAttributes(jar, BasicFileAttributes.class);
      return List.of(
          String.valueOf(file.fileKey()),
          file.size(),
          file.lastModifiedTime(),
          Files.isReadable(jar));
    } catch (IOException e) {
      return List.of(e.toString());
    }
  }

  private void apply(String name, Path jar, List<Object> version) {
    try {
      PatchBundle bundle = PatchJar.read(jar, jar.toString());
      NamedPatch present = patches.find(name);
      if (present == null
          || !folder.equals(present.order.folder())
          || present.order.bundle().mostErrors() != bundle.mostErrors()
          || !present.order.bundle().digest().equals(bundle.digest())) {
        patches.apply(
            new PatchOrder(name, bundle, folder, null, null),
            () -> version.equals(versions.get(name)));
      }
    } catch (NoSuchFileException swappedMeanwhile) {
      versions.replace(name, version, List.of());
    } catch (Throwable e) {
      String kept = patches.find(name) == null ? "" : ", and its last good version stays";
      patches
          .journal()
          .warn("Patch " + name + " is refused" + kept + ": " + TerminalText.reason(e));
    }
  }
}
