package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * How a new version of a class differs from the loaded one. The new version has been through {@link
 * Renumbering}.
 *
 * @param changedMethods the new methods whose code or locking differs
 * @param addedMethods the new methods that the loaded class has no room for, which includes a body
 *     for an abstract method
 * @param addedFields likewise; this includes a static field that is no longer final, since the JIT
 *     takes such a field for a constant
 * @param redeclared the members that both versions have with other modifiers or another constant
 *     value, as Java spells them
 * @param reannotated the class, as the empty string, and the members whose annotations or generic
 *     signatures differ
 */
public record ClassDiff(
    ClassNode before,
    ClassNode after,
    CodeText beforeText,
    CodeText afterText,
    List<MethodNode> changedMethods,
    List<MethodNode> addedMethods,
    List<MethodNode> removedMethods,
    List<FieldNode> addedFields,
    List<FieldNode> removedFields,
    List<String> redeclared,
    List<String> reannotated) {

  private static final int MODIFIERS = ACC_PUBLIC | ACC_PROTECTED | ACC_PRIVATE | ACC_FINAL;

  public static ClassDiff of(
      ClassNode before, CodeText beforeText, ClassNode after, CodeText afterText) {
    ClassDiff diff =
        new ClassDiff(
            before,
            after,
            beforeText,
            afterText,
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>());
    after.methods.forEach(diff::compare);
    after.fields.forEach(diff::compare);
    before.methods.stream()
        .filter(method -> Nodes.counterpart(after, method) == null)
        .forEach(diff.removedMethods::add);
    before.fields.stream()
        .filter(field -> Nodes.counterpart(after, field) == null)
        .forEach(diff.removedFields::add);
    if (!NumberedParts.isNumbered(after)
        && !AnnotationText.of(before).equals(AnnotationText.of(after))) {
      diff.reannotated.add(0, "");
    }
    return diff;
  }

  private void compare(MethodNode method) {
    MethodNode old = Nodes.counterpart(before, method);
    if (old == null || Nodes.is(old.access & ~method.access, ACC_ABSTRACT)) {
      addedMethods.add(method);
      return;
    }
    if (Nodes.is(old.access ^ method.access, ACC_SYNCHRONIZED)
        || !beforeText.of(old).equals(afterText.of(method))) {
      changedMethods.add(method);
    }
    if (NumberedParts.isNumbered(method) || method.name.equals(Nodes.INITIALISER)) {
      return;
    }
    if (Nodes.is(old.access ^ method.access, MODIFIERS | ACC_NATIVE)) {
      redeclared.add(Nodes.spell(after, method));
    }
    if (!AnnotationText.of(old).equals(AnnotationText.of(method))) {
      reannotated.add(Nodes.spell(after, method));
    }
  }

  private void compare(FieldNode field) {
    FieldNode old = Nodes.counterpart(before, field);
    if (old == null
        || (Nodes.is(old.access, ACC_STATIC) && Nodes.is(old.access & ~field.access, ACC_FINAL))) {
      addedFields.add(field);
      return;
    }
    if (Nodes.is(old.access ^ field.access, MODIFIERS | ACC_VOLATILE | ACC_TRANSIENT)
        || !Objects.equals(old.value, field.value)) {
      redeclared.add(field.name);
    }
    if (!AnnotationText.of(old).equals(AnnotationText.of(field))) {
      reannotated.add(field.name);
    }
  }

  public String name() {
    return after.name;
  }

  /** Returns the entries of the classes that are newly written inside this one. */
  public List<InnerClassNode> addedInnerClasses() {
    return after.innerClasses.stream()
        .filter(
            inner ->
                (inner.outerName == null
                        ? Nodes.familyOf(inner.name).equals(Nodes.familyOf(name()))
                        : inner.outerName.equals(name()))
                    && !Nodes.is(inner.access, ACC_SYNTHETIC))
        .filter(inner -> before.innerClasses.stream().noneMatch(old -> old.name.equals(inner.name)))
        .toList();
  }

  /** Whether the class must be changed in the JVM. Annotations alone are no reason. */
  public boolean needsEdit() {
    return changesMembers() || !addedInnerClasses().isEmpty();
  }

  private boolean changesMembers() {
    return !(changedMethods.isEmpty()
            && addedMethods.isEmpty()
            && addedFields.isEmpty()
            && removedFields.isEmpty()
            && redeclared.isEmpty())
        || removedMethods.stream().anyMatch(method -> !NumberedParts.isNumbered(method));
  }
}
