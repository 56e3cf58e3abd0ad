package io.protoweave.mixins.internal.store;

import java.nio.file.Path;
import java.util.HashMap;
import org.h2.mvstore.SingleFileStore;

/**
 * H2's file, with a way to make a commit certain. A commit and a sync are not enough: the header
 * that H2 2.5.252 writes with a chunk names the chunk before it, so recovery misses the last commit
 * whenever that went into reused space which H2 had not predicted.
 */
final class DurableFile extends SingleFileStore {
  private DurableFile() {
    super(new HashMap<>());
  }

  static DurableFile openForWriting(Path path) {
    DurableFile file = new DurableFile();
    file.open(path.toString(), false, null);
    return file;
  }

  /** Forces the last commit to disk, and only then a header that names it, as closing would. */
  void settle() {
    sync();
    writeCleanShutdown();
  }
}
