package io.protoweave.agent.internal.cli;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A symbolic link that gives the JDK another path to a file for the duration of one attach. */
final class TemporaryLink implements Closeable {
  static final TemporaryLink NONE = new TemporaryLink(null);

  private final @Nullable Path link;

  private TemporaryLink(@Nullable Path link) {
    this.link = link;
  }

  /** Returns {@link #NONE} if the name is taken, or if this user may not make links. */
  static TemporaryLink create(Path link, Path target) {
    try {
      return new TemporaryLink(Files.createSymbolicLink(link, target));
    } catch (IOException | UnsupportedOperationException e) {
      return NONE;
    }
  }

  boolean exists() {
    return link != null;
  }

  @Override
  public void close() throws IOException {
    if (link != null) {
      Files.deleteIfExists(link);
    }
  }
}
