package io.protoweave.agent.internal.source;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.compile.MentionedNames;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * A class family as Java.
 *
 * @param text the source, without its mark
 * @param absent the simple names of the classes that the family names and the application lacks,
 *     such as annotations that only its build had
 */
public record Decompilation(ClassFamily family, String text, Set<String> absent) {
  /**
   * Decompiles a family. The classes that it uses are fetched too, since the decompiler needs them
   * for generic types and overloads.
   *
   * @throws WeaveException if the decompiler fails on the class as a whole
   */
  public static Decompilation of(ClassFamily family, ClassSupply supply) throws IOException {
    Set<String> names = family.namedClasses();
    Map<String, byte[]> libraries =
        new HashMap<>(
            supply
                .fetch(
                    new MentionedNames(names, Set.of(), List.of(), Set.of(), Set.of(family.name())),
                    false)
                .files());
    libraries.keySet().removeIf(name -> Nodes.familyOf(name).equals(family.name()));
    Set<String> absent = new TreeSet<>();
    Set<String> present = new TreeSet<>();
    for (String name : names) {
      boolean exists =
          libraries.containsKey(name)
              || family.files().containsKey(name)
              || Types.isJdk(name)
              || ClassLoader.getPlatformClassLoader().getResource(name + ".class") != null;
      (exists ? present : absent)
          .add(name.substring(Math.max(name.lastIndexOf('/'), name.lastIndexOf('$')) + 1));
    }
    absent.removeAll(present);
    return new Decompilation(family, run(family, libraries), absent);
  }

  private static String run(ClassFamily family, Map<String, byte[]> libraries) throws IOException {
    var call = VineflowerLoader.newCall();
    String text;
    try {
      text = call.apply(family.files(), libraries).get(family.name());
    } catch (RuntimeException | StackOverflowError e) {
      throw failure(family, "Vineflower fails with " + e);
    }
    if (text == null || JavaTokens.skipBlanks(text, 0) == text.length()) {
      throw failure(family, "Vineflower gives no code for it");
    }
    return JavaTokens.escape(text);
  }

  private static WeaveException failure(ClassFamily family, String reason) {
    return new WeaveException(
        Types.spell(family.name())
            + " cannot be decompiled: "
            + reason
            + ".\n  Use inspect for its members, and change it with a mixin.");
  }

  SourceMark mark() {
    return SourceMark.of(family, text);
  }

  /**
   * Returns what {@code source} prints. It is printable ASCII, so it is the same in any terminal
   * and file.
   */
  public String markedText() {
    return JavaTokens.escape(mark().comment()) + text;
  }
}
