package io.protoweave.agent.internal.compile;

import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Digests;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.support.Types;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InnerClassNode;

/**
 * One version of a top-level class and of the classes inside it.
 *
 * @param name the top-level class's internal name
 * @param files the class files, by internal name
 */
public record ClassFamily(String name, Map<String, byte[]> files) {
  /** Follows the inner-class tables. {@code find} returns null for a class that does not exist. */
  public static ClassFamily collect(String name, Function<String, byte @Nullable []> find) {
    ClassFamily family = new ClassFamily(name, new TreeMap<>());
    Set<String> seen = new HashSet<>(Set.of(name));
    Deque<String> unvisited = new ArrayDeque<>(seen);
    while (!unvisited.isEmpty()) {
      String member = unvisited.remove();
      byte[] bytes = find.apply(member);
      if (bytes != null) {
        family.files.put(member, bytes);
        for (InnerClassNode inner : read(member, bytes).innerClasses) {
          if (Nodes.familyOf(inner.name).equals(name) && seen.add(inner.name)) {
            unvisited.add(inner.name);
          }
        }
      }
    }
    return family;
  }

  private static ClassNode read(String name, byte[] bytes) {
    try {
      return Nodes.read(bytes);
    } catch (RuntimeException e) {
      throw new WeaveException(
          Types.spell(name)
              + " cannot be decompiled: its class file is malformed or too new to read.\n  Use inspect for its members, and change it with a mixin.",
          e);
    }
  }

  /** Returns a hash of the members and their code. */
  public String version() {
    return Digests.of(
        nodes().values().stream()
            .map(node -> node.name + CodeText.versionOf(node))
            .collect(Collectors.joining()));
  }

  /** Returns new trees, which the caller may change. */
  public Map<String, ClassNode> nodes() {
    Map<String, ClassNode> nodes = new TreeMap<>();
    files.forEach((member, bytes) -> nodes.put(member, read(member, bytes)));
    return nodes;
  }

  /** Returns each class that the family names, also in signatures and annotations. */
  public Set<String> namedClasses() {
    Set<String> names = new TreeSet<>();
    Remapper collector =
        new Remapper(ASM9) {
          @Override
          public String map(String each) {
            names.add(each);
            return each;
          }
        };
    nodes().values().forEach(node -> node.accept(new ClassRemapper(new ClassNode(), collector)));
    return names;
  }
}
