package io.protoweave.internal.edit.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_ANNOTATION;
import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_RECORD;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.edit.diff.AnnotationText;
import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.emit.Forwarders;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Refuses the changes that a loaded class cannot take. */
record EditRules(VersionView view, Problems problems) {
  private static final String RESTART =
      "Restart with the new version, or leave this class out with --only.";
  private static final int KINDS = ACC_INTERFACE | ACC_ANNOTATION | ACC_ENUM | ACC_RECORD;

  /** The JDK's methods that find a field by its name. */
  private static final Set<String> FIELD_FINDERS =
      Set.of(
          "newUpdater",
          "findVarHandle",
          "findStaticVarHandle",
          "getDeclaredField",
          "findGetter",
          "findSetter");

  /** Whether two versions differ in what no member shows. */
  static boolean differInKind(ClassDiff diff) {
    return !Objects.equals(diff.before().superName, diff.after().superName)
        || !Set.copyOf(diff.before().interfaces).equals(Set.copyOf(diff.after().interfaces))
        || Nodes.is(diff.before().access ^ diff.after().access, KINDS)
        || Nodes.is(diff.before().access & ~diff.after().access, ACC_ABSTRACT);
  }

  void check(ClassDiff diff) {
    checkKind(diff);
    checkSupertypes(diff);
    for (MethodNode method : diff.after().methods) {
      MethodNode old = Nodes.counterpart(diff.before(), method);
      if (Nodes.is(method.access ^ (old == null ? 0 : old.access), ACC_NATIVE)
          && !isAttribute(method)) {
        refuse(
            diff.after(),
            Nodes.spell(diff.after(), method) + " cannot become native, or cease to be.");
      } else if (old != null
          && diff.changedMethods().contains(method)
          && !suspensions(old).equals(suspensions(method))) {
        refuse(
            diff.after(),
            "The suspend function "
                + method.name
                + " now suspends at other places, or keeps other variables, so a coroutine that is suspended in it could not resume.");
      }
    }
    diff.addedMethods().forEach(method -> checkOverride(diff.after(), method));
    checkReflection(diff);
    new MarkedEditRules(view, diff, problems).check();
  }

  private static boolean isAttribute(MethodNode method) {
    return !AnnotationText.of(method.visibleAnnotations, ApiNames::isAnnotation).isEmpty();
  }

  private void checkKind(ClassDiff diff) {
    ClassNode before = diff.before();
    ClassNode after = diff.after();
    if (Nodes.is(before.access ^ after.access, KINDS)) {
      refuse(
          after, "It has become another kind of type, such as an interface, an enum or a record.");
    } else if (Nodes.is(before.access & ~after.access, ACC_ABSTRACT)) {
      refuse(
          after,
          "It is no longer abstract, and the JVM makes no objects of a class that it has loaded as abstract.");
    } else if (Collections.indexOfSubList(Nodes.enumConstants(after), Nodes.enumConstants(before))
        != 0) {
      refuse(
          after,
          "Its constants have changed from "
              + Nodes.enumConstants(before)
              + " to "
              + Nodes.enumConstants(after)
              + ". Sets, maps and switches depend on their order, so new ones can only go at the end.");
    } else if (!components(before).equals(components(after))) {
      refuse(after, "Its components have changed, and those of a loaded record are fixed.");
    } else if (Nodes.is(after.access, ACC_ANNOTATION)
        && diff.addedMethods().stream().anyMatch(method -> Nodes.is(method.access, ACC_ABSTRACT))) {
      refuse(after, "It has a new element, which the annotations that the JVM makes would lack.");
    }
  }

  private static List<String> components(ClassNode node) {
    return node.recordComponents == null
        ? List.of()
        : node.recordComponents.stream()
            .map(component -> component.name + component.descriptor)
            .toList();
  }

  private void checkSupertypes(ClassDiff diff) {
    ClassNode after = diff.after();
    if (!Objects.equals(diff.before().superName, after.superName)) {
      refuse(
          after,
          "Its superclass has changed from "
              + Types.spell(diff.before().superName)
              + " to "
              + Types.spell(after.superName)
              + ", and that of a loaded class is fixed.");
      return;
    }
    for (String added : after.interfaces) {
      if (!inherits(diff.before(), added)) {
        refuse(
            after,
            "It has the new interface "
                + Types.spell(added)
                + ", and the interfaces of a loaded class are fixed.");
      }
    }
    for (String removed : diff.before().interfaces) {
      if (!inherits(after, removed)) {
        refuse(
            after,
            "It no longer has the interface "
                + Types.spell(removed)
                + ", and the interfaces of a loaded class are fixed.");
      }
    }
  }

  private boolean inherits(ClassNode node, String supertype) {
    return Stream.concat(Stream.of(node.superName), node.interfaces.stream())
        .anyMatch(direct -> view.loaded().isSubtype(direct, supertype));
  }

  /**
   * Returns what a Kotlin suspend function stores in its continuation, in order. It is empty for
   * any other method.
   */
  private static List<String> suspensions(MethodNode method) {
    if (!method.desc.endsWith(KotlinMethod.SUSPEND_SUFFIX)) {
      return List.of();
    }
    List<String> stores = new ArrayList<>();
    for (AbstractInsnNode instruction : Nodes.code(method)) {
      if (instruction instanceof FieldInsnNode store
          && store.getOpcode() == PUTFIELD
          && store.name.matches("label|[A-Z]\\$\\d+")) {
        stores.add(
            store.owner
                + store.name
                + (store.getPrevious() instanceof VarInsnNode load ? load.var : ""));
      }
    }
    return stores;
  }

  /** An added override is reached through a hook in the method that it overrides. */
  private void checkOverride(ClassNode owner, MethodNode method) {
    MethodInfo displaced = view.displacedBy(ClassParser.describe(owner, method));
    if (displaced != null
        && !Forwarders.onlyCallsSuper(owner, method)
        && !HookRules.check(
            requireNonNull(view.loaded().find(owner.name)), displaced, new Problems())) {
      refuse(
          owner,
          "It now overrides "
              + Types.spell(displaced.owner())
              + "."
              + displaced.spell()
              + ", whose callers cannot be led to the new method: that is native, or part of the core of the JDK.");
    }
  }

  private void checkReflection(ClassDiff diff) {
    for (MethodNode method :
        diff.addedFields().isEmpty() ? List.<MethodNode>of() : diff.after().methods) {
      List<AbstractInsnNode> code = Nodes.code(method);
      if (code.stream()
          .anyMatch(
              instruction ->
                  instruction instanceof MethodInsnNode call
                      && call.owner.startsWith("java/")
                      && FIELD_FINDERS.contains(call.name))) {
        diff.addedFields().stream()
            .filter(
                field ->
                    code.stream()
                        .anyMatch(
                            instruction ->
                                instruction instanceof LdcInsnNode load
                                    && field.name.equals(load.cst)))
            .forEach(
                field ->
                    refuse(
                        diff.after(),
                        "It finds its added field "
                            + field.name
                            + " by reflection, which cannot see added fields."));
      }
    }
  }

  /**
   * Checks that the JVM would define an added class beneath the loaded versions of its supertypes.
   */
  void checkAdded(ClassNode node, Function<String, @Nullable ClassNode> loaded) {
    for (String supertype : ClassParser.describe(node).supertypes()) {
      ClassNode real = loaded.apply(supertype);
      if (real != null
          && (Nodes.is(real.access, ACC_FINAL)
              || (real.permittedSubclasses != null
                  && !real.permittedSubclasses.contains(node.name)))) {
        refuse(
            node,
            "It extends "
                + Types.spell(supertype)
                + ", whose loaded version is final, or sealed without it.");
      }
    }
    for (MethodNode method : node.methods) {
      MethodInfo real =
          Nodes.is(method.access, ACC_STATIC | ACC_PRIVATE)
              ? null
              : view.loaded().method(new MemberRef(node.superName, method.name, method.desc));
      if (real != null
          && real.is(ACC_FINAL)
          && !real.is(ACC_PRIVATE | ACC_STATIC)
          && view.versions().containsKey(real.owner())) {
        refuse(
            node,
            "It overrides "
                + real.spell()
                + ", which is final in the loaded "
                + Types.spell(real.owner())
                + ".");
      }
    }
  }

  private void refuse(ClassNode node, String reason) {
    problems.add(
        Types.spell(node.name) + " cannot be changed while it runs. " + reason,
        ClassParser.describe(node).place(),
        RESTART);
  }
}
