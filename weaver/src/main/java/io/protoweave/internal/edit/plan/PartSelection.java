package io.protoweave.internal.edit.plan;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/**
 * Chooses the part of a release that some classes need. The unit is a top-level class with all that
 * is inside it.
 */
final class PartSelection {
  private final List<FamilyChange> all;
  private final VersionView view;
  private final Set<String> chosen = new HashSet<>();
  private final Map<String, Set<MemberRef>> uses = new HashMap<>();

  private PartSelection(List<FamilyChange> all, VersionView view) {
    this.all = all;
    this.view = view;
  }

  /**
   * Returns the families of the named classes, and those that they need.
   *
   * @param view the classes as if all the changes were applied
   */
  static List<FamilyChange> of(List<FamilyChange> all, EditBundle bundle, VersionView view) {
    PartSelection selection = new PartSelection(all, view);
    for (String spelling : bundle.choices().only()) {
      selection.chosen.add(Nodes.familyOf(selection.classNamed(spelling, bundle)));
    }
    for (int size = 0; size < selection.chosen.size(); ) {
      size = selection.chosen.size();
      selection.picked().forEach(selection::addNeedsOf);
    }
    return selection.picked();
  }

  private String classNamed(String spelling, EditBundle bundle) {
    List<String> named =
        bundle.classes().keySet().stream()
            .filter(name -> EditBundle.Choices.means(spelling, name))
            .sorted()
            .toList();
    List<String> changed =
        named.stream()
            .filter(
                name -> all.stream().anyMatch(family -> family.name().equals(Nodes.familyOf(name))))
            .toList();
    if (changed.size() == 1) {
      return changed.get(0);
    }
    String nearest =
        Suggestions.nearest(
            spelling,
            all.stream()
                .map(
                    family ->
                        spelling.contains(".")
                            ? Types.spell(family.name())
                            : Types.simpleName(family.name()))
                .toList());
    throw new WeaveException(
        "--only "
            + spelling
            + (changed.size() > 1
                ? " fits several classes: "
                    + Types.spell(String.join(", ", changed))
                    + ".\n  Give the full name."
                : (named.isEmpty()
                        ? " names none of the given classes."
                        : " names a class that has not changed.")
                    + "\n  "
                    + (nearest == null
                        ? "--dry-run without --only lists the changed classes."
                        : "Did you mean " + nearest + "?")));
  }

  private List<FamilyChange> picked() {
    return all.stream().filter(family -> chosen.contains(family.name())).toList();
  }

  private void addNeedsOf(FamilyChange family) {
    for (ClassNode node : family.newCode()) {
      for (String used : ConstantPool.classNames(new ClassReader(Nodes.write(node)))) {
        all.stream()
            .filter(other -> other.added().stream().anyMatch(added -> added.name.equals(used)))
            .forEach(other -> chosen.add(other.name()));
      }
    }
    for (MemberRef used : usesOf(family)) {
      String declarer = declarerIfAdded(used);
      if (declarer != null) {
        chosen.add(Nodes.familyOf(declarer));
      }
    }
    for (ClassDiff diff : family.edited()) {
      all.stream()
          .filter(other -> mustFollow(diff, other))
          .forEach(other -> chosen.add(other.name()));
    }
  }

  private Set<MemberRef> usesOf(FamilyChange family) {
    return uses.computeIfAbsent(family.name(), any -> membersUsedBy(family.newCode()));
  }

  private static Set<MemberRef> membersUsedBy(Collection<ClassNode> classes) {
    return classes.stream()
        .flatMap(
            node -> ConstantPool.members(new ClassReader(Nodes.write(node)), any -> true).stream())
        .collect(Collectors.toSet());
  }

  /** Returns the class that must change for a member to be there and accessible, or null. */
  private @Nullable String declarerIfAdded(MemberRef used) {
    if (!view.differingNames().contains(used.name())) {
      return null;
    }
    if (used.descriptor().charAt(0) != '(') {
      FieldInfo wanted = view.wanted().field(used);
      FieldInfo real = view.loaded().field(used);
      return wanted != null && (real == null || real.access() != wanted.access())
          ? wanted.owner()
          : null;
    }
    MethodInfo wanted = view.wanted().method(used);
    MethodInfo real = view.loaded().method(used);
    return wanted != null && (real == null || real.access() != wanted.access())
        ? wanted.owner()
        : null;
  }

  /**
   * Whether another family overrides or uses what a class adds, or still uses a field that the
   * class no longer keeps up to date.
   */
  private boolean mustFollow(ClassDiff diff, FamilyChange other) {
    for (ClassDiff theirs : other.edited()) {
      if (view.wanted().isSubtype(theirs.name(), diff.name())
          && diff.addedMethods().stream()
              .anyMatch(
                  method ->
                      !Nodes.is(method.access, ACC_STATIC | ACC_PRIVATE)
                          && !method.name.equals(Nodes.CONSTRUCTOR)
                          && Nodes.method(theirs.after(), Nodes.key(method)) != null)) {
        return true;
      }
    }
    return (!diff.addedFields().isEmpty()
            && touches(usesOf(other), diff.name(), diff.addedFields()))
        || (!diff.removedFields().isEmpty()
            && touches(membersUsedBy(other.loaded().values()), diff.name(), diff.removedFields()));
  }

  private boolean touches(Set<MemberRef> used, String owner, List<FieldNode> fields) {
    return used.stream()
        .anyMatch(
            member ->
                fields.stream()
                        .anyMatch(
                            field ->
                                field.name.equals(member.name())
                                    && field.desc.equals(member.descriptor()))
                    && view.wanted().isSubtype(member.owner(), owner));
  }
}
