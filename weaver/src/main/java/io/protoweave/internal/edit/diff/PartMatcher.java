package io.protoweave.internal.edit.diff;

import io.protoweave.internal.edit.diff.NumberedParts.Part;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Pairs the {@link NumberedParts} of a new version with those of the loaded one. It starts from the
 * methods that both versions have, so a part is first looked for where it is used.
 */
final class PartMatcher {
  private final NumberedParts loaded;
  private final NumberedParts wanted;

  /** For each new part that has one, its loaded counterpart. */
  private final Map<Part, Part> pairs = new LinkedHashMap<>();

  private final Set<Part> taken = new HashSet<>();
  private final Deque<Runnable> unvisited = new ArrayDeque<>();

  private PartMatcher(NumberedParts loaded, NumberedParts wanted) {
    this.loaded = loaded;
    this.wanted = wanted;
  }

  static Map<Part, Part> match(NumberedParts loaded, NumberedParts wanted) {
    PartMatcher matcher = new PartMatcher(loaded, wanted);
    for (ClassNode node : wanted.classes.values()) {
      ClassNode old = loaded.classes.get(node.name);
      if (old != null && !NumberedParts.isNumbered(node)) {
        matcher.matchClasses(old, node);
      }
    }
    matcher.finishVisits();
    // What is left has moved to another method, or is used by none.
    for (Part part : wanted.all()) {
      loaded.all().forEach(old -> matcher.pairIfSame(old, part));
      matcher.finishVisits();
    }
    return matcher.pairs;
  }

  private void finishVisits() {
    while (!unvisited.isEmpty()) {
      unvisited.remove().run();
    }
  }

  private void matchClasses(ClassNode old, ClassNode node) {
    Map<String, MethodNode> byKey = new HashMap<>();
    old.methods.forEach(
        method -> byKey.put(NumberedParts.withoutNumbers(Nodes.key(method)), method));
    for (MethodNode method : node.methods) {
      MethodNode exact = Nodes.method(old, Nodes.key(method));
      MethodNode before =
          exact != null ? exact : byKey.get(NumberedParts.withoutNumbers(Nodes.key(method)));
      if (before != null && !NumberedParts.isNumbered(method)) {
        matchMethods(old.name, before, node.name, method);
      }
    }
  }

  /**
   * An edited part is paired only with one that has the same purpose, since objects that exist will
   * run its code.
   */
  private void matchMethods(String oldOwner, MethodNode old, String owner, MethodNode method) {
    List<Part> before = loaded.usedBy(oldOwner, old);
    List<Part> after = wanted.usedBy(owner, method);
    if (before.isEmpty() || after.isEmpty()) {
      return;
    }
    boolean withNames =
        Stream.of(old, method)
            .allMatch(each -> each.localVariables != null && !each.localVariables.isEmpty());
    Map<String, List<Part>> byPurpose =
        before.stream()
            .collect(Collectors.groupingBy(part -> PartPurpose.of(part, old, withNames)));
    after.stream()
        .collect(
            Collectors.groupingBy(
                part -> PartPurpose.of(part, method, withNames),
                LinkedHashMap::new,
                Collectors.toList()))
        .forEach((purpose, parts) -> matchUses(byPurpose.getOrDefault(purpose, List.of()), parts));
    for (Part part : after) {
      before.forEach(candidate -> pairIfSame(candidate, part));
    }
  }

  private void matchUses(List<Part> before, List<Part> after) {
    for (int i = 0; before.size() == after.size() && i < after.size(); i++) {
      pairIfSame(before.get(i), after.get(i));
    }
    for (Part part : after) {
      before.forEach(old -> pairIfSame(old, part));
    }
    List<Part> edited = after.stream().filter(part -> !pairs.containsKey(part)).toList();
    List<Part> left = before.stream().filter(old -> !taken.contains(old)).toList();
    for (Part part : edited) {
      List<Part> candidates =
          left.stream().filter(old -> loaded.canBecome(old, wanted, part)).toList();
      List<Part> rivals =
          candidates.isEmpty()
              ? List.of()
              : edited.stream()
                  .filter(other -> loaded.canBecome(candidates.get(0), wanted, other))
                  .toList();
      // With unequal numbers, one cannot tell which was edited and which was added or removed.
      if (!candidates.isEmpty() && candidates.size() == rivals.size()) {
        pair(candidates.get(rivals.indexOf(part)), part);
      }
    }
  }

  private void pairIfSame(Part old, Part part) {
    if (isFree(old, part) && loaded.content(old).equals(wanted.content(part))) {
      pair(old, part);
    }
  }

  private boolean isFree(Part old, Part part) {
    if (taken.contains(old)
        || pairs.containsKey(part)
        || (old.key() == null) != (part.key() == null)) {
      return false;
    }
    if (part.key() == null) {
      return true;
    }
    // A method stays in its class.
    Part owner =
        NumberedParts.isNumbered(wanted.owner(part))
            ? pairs.get(new Part(part.owner(), null))
            : new Part(part.owner(), null);
    return owner != null && owner.owner().equals(old.owner());
  }

  private void pair(Part old, Part part) {
    if (!isFree(old, part)) {
      return;
    }
    pairs.put(part, old);
    taken.add(old);
    unvisited.add(
        part.key() == null
            ? () -> matchClasses(loaded.owner(old), wanted.owner(part))
            : () ->
                matchMethods(old.owner(), loaded.method(old), part.owner(), wanted.method(part)));
  }
}
