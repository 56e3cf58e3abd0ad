package io.protoweave.mixins.internal.store;

import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.MVStoreException;
import org.jspecify.annotations.Nullable;

/** An MVStore file in which each write is one commit, forced to disk. */
public final class StoreFile {
  /**
   * Receives the records of a file that has passed its checks. If it throws, the file is not
   * opened.
   */
  public interface Reader {
    void read(String origin, String table, long id, String json) throws IOException;
  }

  private static final String LOCKED = "it is locked, since another store has it open.";

  /**
   * Each commit leaves a chunk that soon becomes mostly garbage, so the file is compacted
   * regularly.
   */
  private static final int WRITES_PER_COMPACTION = 64;

  private static final int COMPACT_BELOW_PERCENT = 50;
  private static final int COMPACT_BYTES = 256 * 1024;

  /**
   * The files open in this process. POSIX releases a process's lock when any of its channels to the
   * file is closed, so H2 must not even try to open one twice.
   */
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  private final Path path;
  private final DurableFile disk;
  private final MVStore store;
  private final StoreMaps contents;
  private final Map<String, Long> lastIdsAtOpen;

  /**
   * All writes run on this thread. Interrupting a thread closes the file channel that it is using,
   * and callers' threads may be interrupted.
   */
  private final ExecutorService writer =
      Executors.newSingleThreadExecutor(
          work -> {
            Thread thread = new Thread(work, "protoweave-store");
            thread.setDaemon(true);
            return thread;
          });

  private String origin = "";
  private long writes;

  private StoreFile(Path path, DurableFile disk, MVStore store, Set<String> tables) {
    this.disk = disk;
    this.path = path;
    this.store = store;
    this.contents = new StoreMaps(store);
    this.lastIdsAtOpen =
        tables.stream().collect(Collectors.toMap(table -> table, contents::lastId));
  }

  /** Opens for writing only after a read-only pass has found nothing wrong. */
  public static StoreFile open(Path file, Set<String> tables, Reader reader) throws IOException {
    Path path = locate(file);
    if (!OPEN.add(path)) {
      throw new IOException(LOCKED);
    }
    StoreFile opened = null;
    try {
      boolean isNew = !Files.exists(path) || Files.size(path) == 0;
      opened = openForWriting(path, tables, isNew ? 0 : inspect(path, tables, reader));
      return opened;
    } catch (RuntimeException | AssertionError e) {
      throw new IOException(explain(e), e);
    } finally {
      if (opened == null) {
        OPEN.remove(path);
      }
    }
  }

  private static Path locate(Path file) throws IOException {
    if (!file.getFileSystem().equals(FileSystems.getDefault())) {
      throw new IOException("H2 can open only files of the default file system. Copy it there.");
    }
    Path path = file.toAbsolutePath();
    requireSameForH2(path);
    Path folder = path.getParent();
    if (folder == null || Files.isDirectory(path)) {
      throw new IOException("it is a folder. Name a file in it.");
    }
    if (Files.exists(path)) {
      if (!Files.isReadable(path) || !Files.isWritable(path)) {
        throw new IOException("this user may not both read and write it.");
      }
      return path.toRealPath();
    }
    try {
      Path real =
          (Files.isDirectory(folder) ? folder : Files.createDirectories(folder)).toRealPath();
      return real.resolve(path.getFileName());
    } catch (FileSystemException e) {
      throw new IOException("its folder cannot be made (" + e + ").", e);
    }
  }

  /**
   * Refuses a path that H2 would misread. H2 takes a path as a string, and treats each backslash as
   * a separator. H2 is given the path with links resolved, so that form is checked, before any
   * folder is created.
   */
  private static void requireSameForH2(Path path) throws IOException {
    Path existing = path;
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    Path real = existing.toRealPath();
    if (existing.getNameCount() < path.getNameCount()) {
      real = real.resolve(path.subpath(existing.getNameCount(), path.getNameCount()));
    }
    if (!survivesAsText(real)) {
      throw new IOException(
          "H2 would take "
              + real
              + " for another file. Use names without a backslash, in the system's encoding.");
    }
  }

  private static boolean survivesAsText(Path path) {
    try {
      return Path.of(path.toString().replace('\\', '/')).equals(path);
    } catch (InvalidPathException notEncodable) {
      return false;
    }
  }

  private static MVStore.Builder builder() {
    // Auto-commit is off so that H2 cannot commit between a record and its checksum. Recovery mode
    // scans the whole file: after a crash while overwriting reused space, the normal fast path
    // would open an older version.
    return new MVStore.Builder().autoCommitDisabled().autoCommitBufferSize(0).recoveryMode();
  }

  /**
   * Verifies and reads the file in read-only mode. Returns its version, or 0 if it has never had a
   * commit.
   */
  private static long inspect(Path path, Set<String> tables, Reader reader) throws IOException {
    MVStore store = builder().fileName(path.toString()).readOnly().open();
    try {
      // If the newest chunks are unreadable, H2 silently falls back to an older version.
      long version = store.getFileStore().lastChunkVersion();
      if (version < DataUtils.readHexLong(store.getStoreHeader(), "version", 0)) {
        throw new IOException("it is damaged: its latest changes are missing. Restore a backup.");
      }
      if (version > 0) {
        StoreMaps contents = StoreMaps.verified(store);
        String origin = contents.origin();
        for (String table : tables) {
          for (Map.Entry<Long, String> record : contents.records(table).entrySet()) {
            reader.read(origin, table, record.getKey(), record.getValue());
          }
        }
      }
      return version;
    } finally {
      store.closeImmediately();
    }
  }

  private static StoreFile openForWriting(Path path, Set<String> tables, long inspected)
      throws IOException {
    DurableFile disk = DurableFile.openForWriting(path);
    MVStore store = builder().adoptFileStore(disk).open();
    try {
      if (disk.lastChunkVersion() != inspected) {
        throw new IOException("another process changed it while it was being opened.");
      }
      // H2 keeps unused chunks for 45 seconds in case newer ones are not on disk yet. Here every
      // commit is forced, so that is unnecessary.
      store.setRetentionTime(0);
      StoreFile file = new StoreFile(path, disk, store, tables);
      file.contents.openAll();
      if (inspected == 0) {
        file.contents.initialise();
        file.commit();
        forceFolderOf(path);
      }
      file.origin = file.contents.origin();
      return file;
    } catch (IOException | RuntimeException e) {
      store.closeImmediately();
      throw e;
    }
  }

  /**
   * Forces a new file's directory entry to disk. Windows cannot open a folder, and does not need
   * this.
   */
  private static void forceFolderOf(Path path) throws IOException {
    if (path.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      try (FileChannel folder = FileChannel.open(path.resolveSibling("."))) {
        folder.force(true);
      }
    }
  }

  private static String explain(Throwable failure) {
    int code = failure instanceof MVStoreException h2 ? h2.getErrorCode() : 0;
    if (code == DataUtils.ERROR_FILE_LOCKED) {
      return LOCKED;
    }
    if (code == DataUtils.ERROR_UNSUPPORTED_FORMAT) {
      return "this version of H2 does not know its format. " + failure.getMessage();
    }
    Throwable cause = failure.getCause();
    if (cause instanceof IOException && !(cause instanceof EOFException)) {
      return cause.toString();
    }
    return "it is damaged, or is no Protoweave store. " + failure.getMessage();
  }

  /** Returns the store's unique id, which copies of its file share. */
  public String origin() {
    return origin;
  }

  /** Returns the highest id that a table had had when the file was opened. */
  public long lastId(String table) {
    return lastIdsAtOpen.getOrDefault(table, 0L);
  }

  /** Puts a record, or removes it if {@code json} is null. After a failure, every write fails. */
  public void write(String table, long id, @Nullable String json) throws IOException {
    onWriter(
        () -> {
          if (++writes % WRITES_PER_COMPACTION == 0) {
            store.compact(COMPACT_BELOW_PERCENT, COMPACT_BYTES);
          }
          contents.put(table, id, json);
          commit();
        });
  }

  private void commit() {
    store.commit();
    disk.settle();
  }

  public void close() throws IOException {
    try {
      onWriter(store::close);
    } finally {
      writer.shutdown();
      OPEN.remove(path);
    }
  }

  private void onWriter(Runnable work) throws IOException {
    try {
      CompletableFuture.runAsync(() -> runOrClose(work), writer).join();
    } catch (CompletionException e) {
      Throwable failure = e.getCause() == null ? e : e.getCause();
      throw new IOException(
          (failure.getCause() == null ? failure : failure.getCause())
              + ". Close the store and open it again.",
          failure);
    }
  }

  /** Closes the store if the work fails, so that a half-made change is never committed. */
  private void runOrClose(Runnable work) {
    try {
      work.run();
    } catch (Throwable e) {
      store.closeImmediately();
      throw e;
    }
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
