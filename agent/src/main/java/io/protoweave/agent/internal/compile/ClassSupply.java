package io.protoweave.agent.internal.compile;

import java.io.IOException;
import java.util.Map;

/** Where the class files that sources are compiled against come from. */
@FunctionalInterface
public interface ClassSupply {
  /**
   * Class files by internal name, without the JDK's.
   *
   * @param release the Java version that the patch must run on
   * @param preview whether the target is known to run with {@code --enable-preview}
   */
  record Classes(Map<String, byte[]> files, int release, boolean preview) {}

  /** {@code everything} asks for all that the classes' signatures name, used or not. */
  Classes fetch(MentionedNames mentions, boolean everything) throws IOException;
}
