package io.protoweave.agent.internal.source;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.agent.internal.source.InitialiserSplice.Version;
import io.protoweave.internal.edit.diff.AnnotationText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.support.Types;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Merges the members of one class. Whatever differs between the compilations of the decompiler's
 * text and of the edited text is changed in the loaded class, and nothing else is.
 */
final class ClassMerge {
  /** The field that javac adds to a class with an {@code assert} statement. */
  static final String ASSERTIONS = "$assertionsDisabled";

  private final FamilyMerge family;
  private final ClassNode target;
  private final ClassNode before;
  private final ClassNode after;

  /** {@code target} is the loaded class, which is changed in place. */
  ClassMerge(FamilyMerge family, ClassNode target, ClassNode before, ClassNode after) {
    this.family = family;
    this.target = target;
    this.before = before;
    this.after = after;
  }

  void run() {
    mergeDeclaration();
    mergeStaticInitialiser();
    for (MethodNode method : before.methods) {
      if (isMember(method) && Nodes.method(after, Nodes.key(method)) == null) {
        target.methods.remove(Nodes.method(target, Nodes.key(method)));
      }
    }
    after.methods.stream().filter(ClassMerge::isMember).forEach(this::mergeMethod);
    mergeFields();
  }

  /**
   * Leaves out what javac makes for serialisable lambdas, which {@link FamilyMerge} refuses in
   * edited code.
   */
  private static boolean isMember(MethodNode method) {
    return !CompiledFamily.isPart(method)
        && !method.name.equals(Nodes.INITIALISER)
        && !method.name.equals("$deserializeLambda$");
  }

  /** Returns the loaded flags, with those that the edit has changed. */
  private static int flags(int loaded, int before, int after) {
    int changed = before ^ after;
    return (loaded & ~changed) | (after & changed);
  }

  private void mergeDeclaration() {
    target.access = flags(target.access, before.access, after.access);
    if (!before.superName.equals(after.superName) || !before.interfaces.equals(after.interfaces)) {
      target.superName = after.superName;
      target.interfaces = after.interfaces;
    }
    if (!Objects.equals(before.permittedSubclasses, after.permittedSubclasses)) {
      target.permittedSubclasses = after.permittedSubclasses;
    }
    if (!components(before).equals(components(after))) {
      target.recordComponents = after.recordComponents;
    }
    if (!AnnotationText.of(before).equals(AnnotationText.of(after))) {
      target.signature = after.signature;
      target.visibleAnnotations = after.visibleAnnotations;
      target.invisibleAnnotations = after.invisibleAnnotations;
    }
  }

  private static List<String> components(ClassNode node) {
    return node.recordComponents == null
        ? List.of()
        : node.recordComponents.stream().map(each -> each.name + each.descriptor).toList();
  }

  private void mergeFields() {
    for (FieldNode field : before.fields) {
      if (!Nodes.is(field.access, ACC_SYNTHETIC) && Nodes.counterpart(after, field) == null) {
        target.fields.remove(Nodes.counterpart(target, field));
      }
    }
    int place = 0;
    for (FieldNode field : after.fields) {
      FieldNode old = Nodes.counterpart(before, field);
      FieldNode loaded = Nodes.counterpart(target, field);
      if (loaded == null && (old == null || field.name.equals(ASSERTIONS))) {
        target.fields.add(place++, field);
      } else if (loaded != null && old != null) {
        place = target.fields.indexOf(loaded) + 1;
        mergeField(loaded, old, field);
      }
    }
    if (!Nodes.enumConstants(target).equals(Nodes.enumConstants(after))) {
      family.refuse(
          "The constants of the enum have another order.",
          Types.spell(target.name),
          "Keep their order, and add new ones at the end.");
    }
  }

  private static void mergeField(FieldNode loaded, FieldNode old, FieldNode field) {
    loaded.access = flags(loaded.access, old.access, field.access);
    if (!Objects.equals(old.value, field.value)) {
      loaded.value = field.value;
    }
    if (!AnnotationText.of(old).equals(AnnotationText.of(field))) {
      loaded.signature = field.signature;
      loaded.visibleAnnotations = field.visibleAnnotations;
      loaded.invisibleAnnotations = field.invisibleAnnotations;
    }
  }

  private void mergeMethod(MethodNode method) {
    MethodNode old = Nodes.method(before, Nodes.key(method));
    MethodNode loaded = Nodes.method(target, Nodes.key(method));
    if (old == null) {
      target.methods.remove(loaded);
      target.methods.add(method);
      family.took(target, method, method);
      return;
    }
    boolean differs = !family.original.contentOf(old).equals(family.edited.contentOf(method));
    if (loaded == null) {
      if (differs && Nodes.is(method.access, ACC_SYNTHETIC)) {
        target.methods.add(method);
        family.took(target, method, method);
      } else if (differs) {
        refuse(method, "The decompiler has given it other parameter or result types than it has.");
      }
      return;
    }
    mergeHeader(loaded, old, method);
    if (differs && method.name.equals(Nodes.CONSTRUCTOR)) {
      mergeConstructor(loaded, old, method);
    } else if (differs) {
      takeCode(loaded, method);
    }
  }

  /**
   * A constructor with a stub is not edited itself, and differs only in its fields' initialisers.
   */
  private void mergeConstructor(MethodNode loaded, MethodNode old, MethodNode method) {
    if (!CompiledFamily.hasStub(method)) {
      SharedInitialisers.restore(
          Version.of(family.loaded, target, loaded),
          Version.of(family.original, before, old),
          Version.of(family.edited, after, method));
      takeCode(loaded, method);
    } else if (!delegates(loaded) && !splice(loaded, old, method)) {
      family.refuseJoin(target, loaded);
    }
  }

  /** A constructor that calls {@code this(..)} runs no initialisers. */
  private boolean delegates(MethodNode constructor) {
    MethodInsnNode call = Nodes.initialisingCall(constructor);
    return call != null && call.owner.equals(target.name);
  }

  private static void mergeHeader(MethodNode loaded, MethodNode old, MethodNode method) {
    loaded.access = flags(loaded.access, old.access, method.access);
    if (!old.exceptions.equals(method.exceptions)) {
      loaded.exceptions = method.exceptions;
    }
    if (!AnnotationText.of(old).equals(AnnotationText.of(method))) {
      loaded.signature = method.signature;
      loaded.annotationDefault = method.annotationDefault;
      loaded.visibleAnnotations = method.visibleAnnotations;
      loaded.invisibleAnnotations = method.invisibleAnnotations;
      loaded.visibleParameterAnnotations = method.visibleParameterAnnotations;
      loaded.visibleAnnotableParameterCount = method.visibleAnnotableParameterCount;
    }
  }

  private void mergeStaticInitialiser() {
    MethodNode old = Nodes.initialiser(before);
    MethodNode method = Nodes.initialiser(after);
    MethodNode loaded = Nodes.initialiser(target);
    MethodNode merged = loaded != null ? loaded : emptyInitialiser();
    if (!splice(merged, old, method)) {
      takeCode(merged, method != null ? method : emptyInitialiser());
      family.tookStaticInitialiser(target.name);
    }
    if (loaded == null && Nodes.code(merged).size() > 1) {
      target.methods.add(merged);
    }
  }

  private static MethodNode emptyInitialiser() {
    MethodNode method = new MethodNode(ACC_STATIC, Nodes.INITIALISER, "()V", null, null);
    method.instructions.add(new InsnNode(RETURN));
    return method;
  }

  private boolean splice(MethodNode loaded, @Nullable MethodNode old, @Nullable MethodNode method) {
    List<MethodNode> inserted =
        new InitialiserSplice(
                loaded,
                Version.of(family.loaded, target, loaded),
                Version.of(family.original, before, old),
                Version.of(family.edited, after, method))
            .run();
    if (inserted != null) {
      inserted.forEach(code -> family.took(target, loaded, code));
    }
    return inserted != null;
  }

  private void takeCode(MethodNode loaded, MethodNode method) {
    loaded.instructions = method.instructions;
    loaded.tryCatchBlocks = method.tryCatchBlocks;
    loaded.localVariables = method.localVariables;
    loaded.visibleLocalVariableAnnotations = method.visibleLocalVariableAnnotations;
    loaded.invisibleLocalVariableAnnotations = method.invisibleLocalVariableAnnotations;
    loaded.maxStack = method.maxStack;
    loaded.maxLocals = method.maxLocals;
    family.took(target, loaded, method);
  }

  private void refuse(MethodNode method, String reason) {
    family.refuse(
        Nodes.spell(target, method) + " cannot be edited in a decompiled source. " + reason,
        Types.spell(target.name),
        "Change it with a mixin, or apply the class's real source.");
  }
}
