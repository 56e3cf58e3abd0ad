package io.protoweave.mixins.internal.store;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.h2.mvstore.SingleFileStore;

/**
 * An H2 file store that records each commit in the file header. H2 normally updates the header
 * lazily, so a lost commit could not be detected on opening.
 */
final class DurableFile extends SingleFileStore {
  private DurableFile() {
    super(new HashMap<>(Map.of("recoveryMode", 1)));
  }

  static DurableFile openForWriting(Path path) {
    DurableFile file = new DurableFile();
    file.open(path.toString(), false, null);
    return file;
  }

  /**
   * Forces the last commit to disk, and then writes a header that refers to it, as a clean shutdown
   * would.
   */
  void settle() {
    sync();
    writeCleanShutdown();
  }
}
