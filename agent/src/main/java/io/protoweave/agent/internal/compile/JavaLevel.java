package io.protoweave.agent.internal.compile;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/**
 * The Java version that a patch is compiled for. A JDK supports the preview features of its own
 * release only.
 *
 * @param preview whether the target runs with {@code --enable-preview}
 */
record JavaLevel(int release, boolean preview) {
  private static final int OWN = Runtime.version().feature();
  private static final int OLDEST = 8;
  private static final int CLASS_VERSION_OF_JAVA_0 = 44;
  private static final int MINOR_VERSION_AT = 4;
  private static final char PREVIEW_MINOR_VERSION = 0xFFFF;

  /**
   * A class path or an older agent does not report the preview flag, so it is also inferred from
   * the class files.
   */
  static JavaLevel of(ClassSupply.Classes classes) {
    return new JavaLevel(
        classes.release(),
        classes.preview() || classes.files().values().stream().anyMatch(JavaLevel::needsPreview));
  }

  /** Accepts all the syntax that this JDK can parse, for a first look at the sources. */
  static JavaLevel widest() {
    return new JavaLevel(OWN, true);
  }

  /**
   * Returns the level at which some class files were compiled, as far as this compiler goes back.
   * With none, it is this level.
   */
  JavaLevel asIn(List<byte[]> classFiles) {
    int newest =
        classFiles.stream()
            .mapToInt(
                file ->
                    ByteBuffer.wrap(file).getChar(MINOR_VERSION_AT + 2) - CLASS_VERSION_OF_JAVA_0)
            .max()
            .orElse(release);
    return newest >= Math.min(release, OWN) ? this : new JavaLevel(Math.max(newest, OLDEST), false);
  }

  List<String> options() {
    if (release < OWN) {
      return List.of("--release", String.valueOf(release));
    }
    // Unlike --release, -source leaves the JDK's internal packages visible.
    return preview && release == OWN
        ? List.of("--enable-preview", "-source", String.valueOf(OWN))
        : List.of();
  }

  /** Returns the hint for a patch that does not compile, if another JDK might compile it. */
  Optional<String> hint() {
    return release > OWN || (preview && release != OWN)
        ? Optional.of(
            "The target runs Java "
                + release
                + (preview ? " with preview features" : "")
                + " and this command Java "
                + OWN
                + ". To use all that the target has, run the command with JDK "
                + release
                + ".")
        : Optional.empty();
  }

  /**
   * Returns the class file without the mark that says it needs preview features. javac rejects a
   * class file that needs another release's preview features, although a patch only calls its
   * members.
   */
  static byte[] withoutPreviewMark(byte[] classFile) {
    return needsPreview(classFile)
        ? ByteBuffer.wrap(classFile.clone()).putChar(MINOR_VERSION_AT, '\0').array()
        : classFile;
  }

  private static boolean needsPreview(byte[] classFile) {
    return classFile.length >= MINOR_VERSION_AT + Character.BYTES
        && ByteBuffer.wrap(classFile).getChar(MINOR_VERSION_AT) == PREVIEW_MINOR_VERSION;
  }
}
