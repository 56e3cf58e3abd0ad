package io.protoweave.internal.edit.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.edit.diff.AnnotationText;
import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.Advice;
import io.protoweave.internal.transform.plan.AdviceRules;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.read.Annotations;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Refuses the edits that would change how a marked class or a mixin is woven. That was planned
 * once, from the members and annotations that the class loaded with.
 */
record MarkedEditRules(VersionView view, ClassDiff diff, Problems problems) {
  void check() {
    checkAnnotations();
    ClassKind kind = view.pool().kind(diff.name());
    for (MethodNode method : diff.addedMethods()) {
      if (Nodes.code(method).stream()
          .anyMatch(
              instruction ->
                  instruction instanceof MethodInsnNode call && call.name.equals(ApiNames.SUPER))) {
        refuse(
            "The added method or lambda "
                + method.name
                + " calls _super, which works only in code that the class loaded with.");
      }
    }
    if (kind == ClassKind.MIXIN
        && !(diff.addedMethods().isEmpty() && diff.addedFields().isEmpty())) {
      refuse(
          "It is a mixin that the application has, and such a class cannot gain methods, lambdas or fields.");
    } else if (kind == ClassKind.MARKED) {
      checkMarked(ClassPlan.of(view.pool(), diff.name()));
    }
  }

  private void checkAnnotations() {
    if (!ours(diff.before()).equals(ours(diff.after()))) {
      refuse("Its Protoweave annotations, or the members that have them, have changed.");
    }
  }

  private static Set<String> ours(ClassNode node) {
    Set<String> all = new HashSet<>();
    BiConsumer<String, @Nullable List<AnnotationNode>> add =
        (member, annotations) -> {
          String text = AnnotationText.of(annotations, ApiNames::isAnnotation);
          if (!text.isEmpty()) {
            all.add(member + text);
          }
        };
    add.accept("", node.visibleAnnotations);
    node.fields.forEach(field -> add.accept(field.name + field.desc, field.visibleAnnotations));
    node.methods.forEach(method -> add.accept(Nodes.key(method), method.visibleAnnotations));
    return all;
  }

  private void checkMarked(ClassPlan plan) {
    if (ManagedFields.isDelegating(view.pool(), diff.name())
        && diff.addedFields().stream().anyMatch(field -> !Nodes.is(field.access, ACC_STATIC))) {
      refuse("It is Delegating, and an added field could not read through to a prototype.");
    }
    for (MethodNode method :
        Stream.concat(diff.addedMethods().stream(), diff.removedMethods().stream()).toList()) {
      boolean isAdded = diff.addedMethods().contains(method);
      if (method.name.equals(Nodes.CONSTRUCTOR)) {
        if (isAdded && (plan.hasInits() || ManagedFields.anyIn(view.pool(), diff.name()))) {
          refuse(
              "It gains a constructor, for which its @Init methods and attributes were not prepared.");
        }
      } else if (!Nodes.is(method.access, ACC_STATIC | ACC_PRIVATE | ACC_SYNTHETIC)
          && isLayered(plan, method.name, isAdded)) {
        refuse(
            "It "
                + (isAdded ? "gains " : "loses ")
                + Nodes.spell(diff.after(), method)
                + ", which its mixins, advice or @Dispatch methods would have to take into account.");
      }
    }
  }

  private static boolean isLayered(ClassPlan plan, String name, boolean isAdded) {
    if (plan.table().named(name).stream()
        .anyMatch(slot -> slot.isDispatcher() || slot.declarationWith(ApiNames.FOLD) != null)) {
      return true;
    }
    for (LayerPlan layer : plan.allLayers()) {
      if (layer.mixin() != null
          && layer.methods().stream().anyMatch(provided -> provided.slot().name().equals(name))) {
        return true;
      }
      for (Advice advice : isAdded ? layer.advice() : List.<Advice>of()) {
        Annotations annotations = requireNonNull(advice.method()).annotations();
        if (AdviceKind.DESCRIPTORS.stream()
            .flatMap(kind -> annotations.element(kind, "value").stream())
            .anyMatch(pattern -> AdviceRules.matches(pattern, name))) {
          return true;
        }
      }
    }
    return false;
  }

  private void refuse(String reason) {
    problems.add(
        Types.spell(diff.name()) + " cannot be changed while it runs. " + reason,
        ClassParser.describe(diff.after()).place(),
        "Make that change with a mixin, or restart with the new version.");
  }
}
