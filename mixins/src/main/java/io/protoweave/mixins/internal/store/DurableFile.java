package io.protoweave.mixins.internal.store;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.h2.mvstore.SingleFileStore;

/**
 * H2's file, opened as {@link StoreFile} needs it, and with a way to record each commit in the
 * header. By itself H2 lets the header lag, and then a lost commit could not be noticed.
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

  /** Forces the last commit to disk, and only then a header that names it, as closing would. */
  void settle() {
    sync();
    writeCleanShutdown();
  }
}
