package io.protoweave.agent.internal;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.WeaveListener;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Logs woven classes for the {@code verbose} option, and writes them to files for {@code dump}. */
final class WeaveReporter implements WeaveListener {
  private final boolean verbose;
  private final @Nullable Path dump;

  WeaveReporter(AgentOptions options) {
    verbose = options.verbose();
    dump = options.dump();
    try {
      if (dump != null) {
        Files.createDirectories(dump);
      }
    } catch (IOException e) {
      throw new WeaveException(
          "The agent option dump names " + dump + ", which cannot be made a folder: " + e, e);
    }
  }

  @Override
  public void woven(String name, byte[] bytes) {
    if (verbose) {
      Log.print("wove " + Types.spell(name));
    }
    try {
      if (dump != null) {
        Path file = dump.resolve(name + ".class");
        Files.createDirectories(file.getParent());
        Files.write(file, bytes);
      }
    } catch (IOException | InvalidPathException e) {
      Log.print("Cannot dump " + Types.spell(name) + ": " + e);
    }
  }
}
