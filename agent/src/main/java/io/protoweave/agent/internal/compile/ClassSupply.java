package io.protoweave.agent.internal.compile;

import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The source of the class files that a patch is compiled against: a running JVM or a class path.
 */
@FunctionalInterface
public interface ClassSupply {
  /**
   * Class files by internal name, without the JDK's.
   *
   * @param release the Java version that the patch must run on
   * @param preview whether the target is known to run with {@code --enable-preview}
   */
  record Classes(Map<String, byte[]> files, int release, boolean preview) {}

  /**
   * Returns the class files for the mentioned names. With {@code everything}, it also returns the
   * classes in the signatures of members that the sources do not mention.
   */
  Classes fetch(MentionedNames mentions, boolean everything) throws IOException;

  /**
   * Returns the versions of a top-level class that a decompiled source may show. A class path has
   * one at most.
   */
  default List<ClassFamily> versionsOf(String name) throws IOException {
    Map<String, byte[]> files = new HashMap<>();
    Set<String> asked = new HashSet<>();
    while (true) {
      Set<String> unasked = new HashSet<>();
      ClassFamily family =
          ClassFamily.collect(
              name,
              each -> {
                if (asked.add(each)) {
                  unasked.add(each);
                }
                return files.get(each);
              });
      if (unasked.isEmpty()) {
        return family.files().isEmpty() ? List.of() : List.of(family);
      }
      files.putAll(fetch(MentionedNames.of(unasked), false).files());
    }
  }

  /** Returns a supply in which some classes are added or replaced. */
  default ClassSupply with(Map<String, byte[]> others) {
    return (mentions, everything) -> {
      Classes classes = fetch(mentions, everything);
      Map<String, byte[]> files = new HashMap<>(classes.files());
      files.putAll(others);
      return new Classes(files, classes.release(), classes.preview());
    };
  }
}
