package io.protoweave.internal.edit.plan;

import org.objectweb.asm.tree.ClassNode;
import io.protoweave.internal.edit.diff.FieldInitialisers;
import java.util.Map;
import org.objectweb.asm.tree.MethodNode;
import java.util.stream.Stream;
import io.protoweave.internal.support.Types;
import java.util.Set;
import io.protoweave.internal.edit.diff.NumberedParts;
import io.protoweave.internal.edit.diff.Nodes;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.List;
import org.jspecify.annotations.Nullable;
import io.protoweave.internal.edit.diff.Statement;
import java.util.ArrayList;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static java.util.Objects.requireNonNull;
import org.objectweb.asm.tree.FieldNode;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import io.protoweave.internal.edit.diff.StaticInitialisers;
import io.protoweave.internal.edit.diff.ClassDiff;
/** Puts the changes of one class into an {@link EditReport}. */
record ChangeDescriber(ClassDiff diff, EditReport report) {
  /** Describes what differs and never takes effect. This holds also for a class that needs no edit. */
  void describeAnnotations() {
    report.addNote("Reflection still shows the old annotations and generic types in " + owner(),
        diff.reannotated().stream().map(member -> member.isEmpty() ? "the class" : member).toList());
  }

  void describe(ClassEdit edit) {
    diff.changedMethods().forEach(method -> describe("changed", diff.after(), method));
    diff.addedMethods().forEach(method -> describe("added", diff.after(), method));
    diff.removedMethods().forEach(method -> describe("removed", diff.before(), method));
    written(diff.addedFields()).forEach(field -> report.addChange(diff.name(), (Nodes.field(diff.before(), field.name) == null ? "added" : "changed") + " field " + field.name));
    written(diff.removedFields()).filter(field -> Nodes.field(diff.after(), field.name) == null).forEach(field -> report.addChange(diff.name(), "removed field " + field.name));
    edit.changedStatics().forEach(name -> report.addChange(diff.name(), "changed the initialiser of " + name));
    diff.redeclared().stream().filter(member -> !edit.changedStatics().contains(member)).forEach(member -> report.addChange(diff.name(), "changed the modifiers of " + member));
    describeMembers();
    describeFields(edit);
    describeStatics(edit);
  }

  private void describe(String verb, ClassNode owner, MethodNode method) {
    boolean isLambda = NumberedParts.isLambda(method);
    if (!isLambda && Nodes.is(method.access, ACC_SYNTHETIC)) {
      return;
    }
    String spelled = isLambda ? lambda(owner, method) : Nodes.spell(owner, method);
    report.addChange(diff.name(), verb + " " + spelled);
    report.methods().add(isLambda || method.name.equals(Nodes.INITIALISER) ? spelled + " of " + owner() : owner() + "." + spelled);
  }

  private static String lambda(ClassNode owner, MethodNode body) {
    Map<String, Set<String>> origins = ClassParser.describe(owner).lambdaOrigins();
    MethodNode origin = body;
    for (int depth = 0; origin != null && NumberedParts.isLambda(origin) && depth < origins.size(); depth++) {
      origin = origins.getOrDefault(Nodes.key(origin), Set.of()).stream().findFirst().map(key -> Nodes.method(owner, key)).orElse(null);
    }
    return origin == null || NumberedParts.isLambda(origin) ? "a lambda" : "a lambda in " + Nodes.spell(owner, origin);
  }

  private void describeMembers() {
    List<String> unseen = new ArrayList<>();
    diff.addedMethods().stream().filter(ChangeDescriber::isWritten).forEach(method -> unseen.add(Nodes.spell(diff.after(), method)));
    written(diff.addedFields()).forEach(field -> unseen.add(field.name));
    report.addNote("Reflection and serialisation cannot see what " + owner() + " gains", unseen);
    List<String> staying = new ArrayList<>();
    diff.removedMethods().stream().filter(method -> isWritten(method) && !Nodes.is(method.access, ACC_PRIVATE)).forEach(method -> staying.add(Nodes.spell(diff.before(), method)));
    written(diff.removedFields()).filter(field -> !Nodes.is(field.access, ACC_PRIVATE) || !Nodes.is(field.access, ACC_STATIC)).forEach(field -> staying.add(field.name));
    report.addNote("Reflection, and code outside the patch, still find what " + owner() + " loses", staying);
    report.addNote("These methods of " + owner() + " stay synchronized",
        diff.before().methods.stream().filter(old -> Nodes.is(old.access, ACC_SYNCHRONIZED)).map(old -> Nodes.counterpart(diff.after(), old))
            .filter(method -> method != null && !Nodes.is(method.access, ACC_SYNCHRONIZED)).map(method -> Nodes.spell(diff.after(), requireNonNull(method))).toList());
    report.addNote("Lambdas that exist keep their old code where " + owner() + " has no counterpart for them",
        diff.removedMethods().stream().filter(NumberedParts::isLambda).map(method -> lambda(diff.before(), method)).distinct().toList());
  }

  private void describeFields(ClassEdit edit) {
    List<FieldNode> added = diff.addedFields().stream().filter(field -> !Nodes.is(field.access, ACC_STATIC)).toList();
    if (!added.isEmpty()) {
      FieldInitialisers initialisers = new FieldInitialisers(diff.after(), added::contains);
      report.addNote("Objects of " + owner() + " that exist have the default value (null, zero or false) in these fields, which have no initialiser that can run alone",
          added.stream().filter(field -> !edit.initialisedFields().contains(field.name) && Nodes.field(diff.before(), field.name) == null).map(field -> field.name).toList());
      report.addNote("These fields of " + owner() + " have a new type. An object keeps its value if that fits the type, and a revert brings back the value from before the patch",
          added.stream().filter(field -> Nodes.field(diff.before(), field.name) != null).map(field -> field.name).toList());
      report.addNote("An object of " + owner() + " is not collected while the patch is on, if the value of one of these added fields refers back to it",
          added.stream().filter(initialisers::mayReferToItsObject).map(field -> field.name).toList());
    }
    FieldInitialisers old = diff.removedFields().isEmpty() ? null : new FieldInitialisers(diff.before(), any -> false);
    report.addNote("After a revert, objects of " + owner() + " that were made under the patch have no value in",
        diff.removedFields().stream().filter(field -> requireNonNull(old).isAssigned(field) && !isHarmless(old.of(field))).map(field -> field.name).toList());
  }

  private static boolean isHarmless(@Nullable Statement initialiser) {
    return initialiser != null && FieldInitialisers.isHarmless(initialiser);
  }

  private void describeStatics(ClassEdit edit) {
    report.addNote("The compiler has copied the old values of these constants of " + owner() + " into the classes that use them, so hand those over too",
        diff.before().fields.stream().filter(field -> field.value != null && !Nodes.is(field.access, ACC_PRIVATE) && edit.changedStatics().contains(field.name)).map(field -> field.name).toList());
    if (!new StaticInitialisers(diff.before(), diff.beforeText()).otherEffects().equals(new StaticInitialisers(diff.after(), diff.afterText()).otherEffects())) {
      report.notes().add("The static initialiser of " + owner() + " has changed in code that sets no field. If it has run, that code does not run again.");
    }
  }

  private String owner() {
    return Types.spell(diff.name());
  }

  private static boolean isWritten(MethodNode method) {
    return !Nodes.is(method.access, ACC_SYNTHETIC) && !NumberedParts.isLambda(method) && !method.name.equals(Nodes.INITIALISER);
  }

  private static Stream<FieldNode> written(List<FieldNode> fields) {
    return fields.stream().filter(field -> !Nodes.is(field.access, ACC_SYNTHETIC));
  }
}
