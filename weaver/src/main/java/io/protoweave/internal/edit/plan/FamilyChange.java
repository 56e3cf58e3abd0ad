package io.protoweave.internal.edit.plan;

import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.ClassVersions;
import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Digests;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.NumberedParts;
import io.protoweave.internal.edit.diff.Renumbering;
import io.protoweave.internal.edit.plan.PresentClasses.Origin;
import io.protoweave.internal.edit.plan.PresentClasses.Present;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.FieldInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.ClassNode;

/**
 * How a top-level class and the classes inside it differ from what the JVM has. They are compared
 * together, because the compiler numbers them together.
 *
 * @param given the class files as they were handed over
 * @param loaded the classes that the JVM has or can load, with their files in {@code present}
 * @param diffs one for each class that both sides have, whether or not it differs
 * @param added the classes that only the new version has
 * @param forced by class, the static fields that the user wants made again
 */
record FamilyChange(
    String name,
    Map<String, byte[]> given,
    Map<String, Present> present,
    Map<String, ClassNode> loaded,
    List<ClassDiff> diffs,
    List<ClassNode> added,
    Map<String, Set<String>> forced) {

  /** Compares a family. It returns null if its class files are the same, byte for byte. */
  static @Nullable FamilyChange of(
      String name, Map<String, byte[]> given, PresentClasses classes, EditBundle.Choices choices) {
    Map<String, Present> present = new TreeMap<>();
    boolean isSame = true;
    for (Map.Entry<String, byte[]> file : given.entrySet()) {
      Present old = classes.find(file.getKey());
      if (old != null) {
        present.put(file.getKey(), old);
      }
      isSame &=
          old != null
              && old.origin() != Origin.ADDED
              && Arrays.equals(old.bytes(), file.getValue());
    }
    Map<String, Set<String>> forced = new TreeMap<>();
    given.forEach(
        (member, bytes) ->
            forced.put(
                member,
                choices.reset().isEmpty() ? Set.of() : chosenStatics(member, bytes, choices)));
    forced.values().removeIf(Set::isEmpty);
    if (isSame && forced.isEmpty()) {
      return null;
    }
    FamilyChange change =
        new FamilyChange(
            name, given, present, new TreeMap<>(), new ArrayList<>(), new ArrayList<>(), forced);
    List.copyOf(present.keySet()).forEach(member -> change.readLoaded(member, classes));
    change.compare(classes);
    return change;
  }

  private static Set<String> chosenStatics(
      String member, byte[] bytes, EditBundle.Choices choices) {
    return ClassParser.parse(bytes).fields().stream()
        .filter(field -> field.is(ACC_STATIC) && choices.resets(member, field.name()))
        .map(FieldInfo::name)
        .collect(Collectors.toSet());
  }

  private void readLoaded(String member, PresentClasses classes) {
    Present old =
        loaded.containsKey(member)
            ? null
            : present.containsKey(member) ? present.get(member) : classes.find(member);
    if (old != null) {
      ClassNode node = Nodes.read(old.bytes());
      present.put(member, old);
      loaded.put(member, node);
      node.innerClasses.stream()
          .filter(inner -> Nodes.familyOf(inner.name).equals(name))
          .forEach(inner -> readLoaded(inner.name, classes));
    }
  }

  private void compare(PresentClasses classes) {
    Map<String, ClassNode> wanted = new TreeMap<>();
    given.forEach((member, bytes) -> wanted.put(member, Nodes.read(bytes)));
    String digest =
        Digests.of(given.values().stream().map(Digests::of).collect(Collectors.joining()));
    Map<String, ClassNode> aligned =
        Renumbering.align(loaded, wanted, member -> classes.find(member) != null, digest);
    aligned.keySet().forEach(member -> readLoaded(member, classes));
    CodeText before = CodeText.within(loaded.values());
    CodeText after = CodeText.within(aligned.values());
    for (ClassNode node : aligned.values()) {
      ClassNode old = loaded.get(node.name);
      if (old == null) {
        added.add(node);
      } else {
        diffs.add(ClassDiff.of(old, before, node, after));
      }
    }
  }

  boolean wasAddedEarlier(String member) {
    Present old = present.get(member);
    return old != null && old.origin() == Origin.ADDED;
  }

  List<ClassDiff> edited() {
    return diffs.stream()
        .filter(diff -> diff.needsEdit() || forced.containsKey(diff.name()))
        .toList();
  }

  /**
   * Returns the classes that the application's own files lack, including those that an earlier
   * patch has added.
   */
  List<ClassNode> newClasses() {
    return Stream.concat(
            added.stream(),
            diffs.stream().filter(diff -> wasAddedEarlier(diff.name())).map(ClassDiff::after))
        .toList();
  }

  /** Whether applying it would change anything. A renumbered table for switches alone does not. */
  boolean takesEffect() {
    return !edited().isEmpty()
        || newClasses().stream().anyMatch(node -> !NumberedParts.isNumbered(node));
  }

  /** Returns the version of each class, as a packed patch records it. */
  Map<String, String> bases() {
    Map<String, String> bases = new TreeMap<>();
    given.keySet().forEach(member -> bases.put(member, EditBundle.ABSENT));
    loaded.forEach(
        (member, node) ->
            bases.compute(
                member, (key, none) -> wasAddedEarlier(member) ? none : CodeText.versionOf(node)));
    return bases;
  }

  /** Describes each class as it is loaded and as it is wanted. */
  Map<String, ClassVersions> versions() {
    Map<String, ClassNode> real = new HashMap<>(loaded);
    added.forEach(node -> real.put(node.name, node));
    Map<String, ClassNode> wanted = new HashMap<>();
    edited().forEach(diff -> wanted.put(diff.name(), diff.after()));
    Map<String, ClassVersions> versions = new HashMap<>();
    real.forEach(
        (member, node) -> {
          ClassNode host = real.get(node.nestHostClass);
          boolean isListed =
              host != null && host.nestMembers != null && host.nestMembers.contains(member);
          ClassInfo info = ClassParser.describe(node);
          ClassNode after = wanted.get(member);
          versions.put(
              member,
              new ClassVersions(
                  info,
                  after == null ? info : ClassParser.describe(after),
                  isListed ? node.nestHostClass : member));
        });
    return versions;
  }

  /** Returns the classes whose new code would run, in their new versions. */
  List<ClassNode> newCode() {
    return Stream.concat(edited().stream().map(ClassDiff::after), newClasses().stream())
        .distinct()
        .toList();
  }
}
