package io.protoweave.internal.edit.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.FieldInitialisers;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.NumberedParts;
import io.protoweave.internal.edit.diff.Statement;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/** Puts the changes of one class into an {@link EditReport}. */
record ChangeDescriber(ClassDiff diff, EditReport report) {
  static final String KEEP_OLD_CODE =
      "Lambdas and anonymous objects that exist keep their old code, where the new version has no counterpart";

  /**
   * Describes what differs and never takes effect. This holds also for a class that needs no edit.
   */
  void describeAnnotations() {
    report.addNote(
        "Changed annotations and generic types do not take effect",
        diff.name(),
        diff.reannotated().stream()
            .map(member -> member.isEmpty() ? "the class" : member)
            .toList());
  }

  void describe(ClassEdit edit) {
    diff.changedMethods().forEach(method -> describe("changed", diff.after(), method));
    diff.addedMethods().forEach(method -> describe("added", diff.after(), method));
    diff.removedMethods().forEach(method -> describe("removed", diff.before(), method));
    written(diff.addedFields())
        .forEach(
            field ->
                report.addChange(
                    diff.name(),
                    (Nodes.field(diff.before(), field.name) == null ? "added" : "changed")
                        + " field "
                        + field.name));
    written(diff.removedFields())
        .filter(field -> Nodes.field(diff.after(), field.name) == null)
        .forEach(field -> report.addChange(diff.name(), "removed field " + field.name));
    edit.statics()
        .changed()
        .forEach(
            name ->
                report.addChange(
                    diff.name(),
                    (edit.statics().indirect().contains(name)
                            ? "changed a method that makes "
                            : "changed the initialiser of ")
                        + name));
    diff.redeclared().stream()
        .filter(member -> !edit.statics().changed().contains(member))
        .forEach(member -> report.addChange(diff.name(), "changed the modifiers of " + member));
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
    report
        .methods()
        .add(
            isLambda || method.name.equals(Nodes.INITIALISER)
                ? spelled + " of " + owner()
                : owner() + "." + spelled);
  }

  private static String lambda(ClassNode owner, MethodNode body) {
    Map<String, Set<String>> origins = ClassParser.describe(owner).lambdaOrigins();
    MethodNode origin = body;
    for (int depth = 0;
        origin != null && NumberedParts.isLambda(origin) && depth < origins.size();
        depth++) {
      origin =
          origins.getOrDefault(Nodes.key(origin), Set.of()).stream()
              .findFirst()
              .map(key -> Nodes.method(owner, key))
              .orElse(null);
    }
    return origin == null || NumberedParts.isLambda(origin)
        ? "a lambda"
        : "a lambda in " + Nodes.spell(owner, origin);
  }

  private void describeMembers() {
    List<String> unseen = new ArrayList<>();
    diff.addedMethods().stream()
        .filter(ChangeDescriber::isWritten)
        .forEach(method -> unseen.add(Nodes.spell(diff.after(), method)));
    written(diff.addedFields()).forEach(field -> unseen.add(field.name));
    report.addNote("Reflection and serialisation cannot see added members", diff.name(), unseen);
    List<String> staying = new ArrayList<>();
    diff.removedMethods().stream()
        .filter(method -> isWritten(method) && !Nodes.is(method.access, ACC_PRIVATE))
        .forEach(method -> staying.add(Nodes.spell(diff.before(), method)));
    written(diff.removedFields())
        .filter(
            field -> !Nodes.is(field.access, ACC_PRIVATE) || !Nodes.is(field.access, ACC_STATIC))
        .forEach(field -> staying.add(field.name));
    report.addNote(
        "Reflection, and code outside the patch, still find removed members", diff.name(), staying);
    report.addNote(
        "What removed fields hold is not carried over to any new field",
        diff.name(),
        written(diff.removedFields())
            .filter(
                field ->
                    field.value == null
                        && Nodes.field(diff.after(), field.name) == null
                        && !diff.addedFields().isEmpty())
            .map(field -> field.name)
            .toList());
    report.addNote(
        "Reflection and serialisation still see the old modifiers",
        diff.name(),
        diff.redeclared().stream().filter(member -> !isConstant(member)).toList());
    if (!diff.addedFields().isEmpty()) {
      report.addNote(
          "A framework that makes objects by reflection still calls a removed constructor, which sets no added field",
          diff.name(),
          diff.removedMethods().stream()
              .filter(method -> isWritten(method) && method.name.equals(Nodes.CONSTRUCTOR))
              .map(method -> Nodes.spell(diff.before(), method))
              .toList());
    }
    report.addNote(
        "An added serialisable lambda cannot be deserialised",
        diff.name(),
        diff.addedMethods().stream()
            .filter(method -> method.name.startsWith("lambda$") && !NumberedParts.isLambda(method))
            .map(method -> "a lambda in " + method.name.split("\\$", -1)[1])
            .toList());
    report.addNote(
        "A loaded method stays synchronized",
        diff.name(),
        diff.before().methods.stream()
            .filter(old -> Nodes.is(old.access, ACC_SYNCHRONIZED))
            .map(old -> Nodes.counterpart(diff.after(), old))
            .filter(method -> method != null && !Nodes.is(method.access, ACC_SYNCHRONIZED))
            .map(method -> Nodes.spell(diff.after(), requireNonNull(method)))
            .toList());
    report.addNote(
        KEEP_OLD_CODE,
        diff.name(),
        diff.removedMethods().stream()
            .filter(NumberedParts::isLambda)
            .map(method -> lambda(diff.before(), method))
            .distinct()
            .toList());
  }

  private void describeFields(ClassEdit edit) {
    List<FieldNode> added =
        diff.addedFields().stream().filter(field -> !Nodes.is(field.access, ACC_STATIC)).toList();
    if (!added.isEmpty()) {
      FieldInitialisers initialisers = new FieldInitialisers(diff.after(), added::contains);
      report.addNote(
          "Objects that exist have the default value (null, zero or false) in added fields without an initialiser that can run alone, and new code that needs a value there may throw",
          diff.name(),
          added.stream()
              .filter(
                  field ->
                      !edit.initialisedFields().contains(field.name)
                          && Nodes.field(diff.before(), field.name) == null)
              .map(field -> field.name.startsWith("this$") ? "the outer object" : field.name)
              .toList());
      report.addNote(
          "A field with a new type keeps its value only if that fits, and a revert brings back the value from before the patch",
          diff.name(),
          added.stream()
              .filter(field -> Nodes.field(diff.before(), field.name) != null)
              .map(field -> field.name)
              .toList());
      report.addNote(
          "While the patch is on, an object is not collected if the value of an added field refers back to it, as these may",
          diff.name(),
          added.stream()
              .filter(initialisers::mayReferToItsObject)
              .map(field -> field.name)
              .toList());
    }
    FieldInitialisers old =
        diff.removedFields().isEmpty() ? null : new FieldInitialisers(diff.before(), any -> false);
    report.addNote(
        "After a revert, objects that were made under the patch have no value in removed fields",
        diff.name(),
        diff.removedFields().stream()
            .filter(field -> requireNonNull(old).isAssigned(field) && !isHarmless(old.of(field)))
            .map(field -> field.name)
            .toList());
  }

  private static boolean isHarmless(@Nullable Statement initialiser) {
    return initialiser != null && FieldInitialisers.isHarmless(initialiser);
  }

  private void describeStatics(ClassEdit edit) {
    if (edit.addsEnumConstants()) {
      report.addNote(
          "An EnumMap, EnumSet or array that exists has no room for an enum's new constants, and may throw if it is given one",
          List.of(owner()));
    }
    report.addNote(
        "Classes outside the patch keep the old value of a constant, which the compiler has copied into them",
        diff.name(),
        diff.before().fields.stream()
            .filter(
                field ->
                    field.value != null
                        && !Nodes.is(field.access, ACC_PRIVATE)
                        && edit.statics().changed().contains(field.name))
            .map(field -> field.name)
            .toList());
    if (edit.statics().otherEffectsDiffer()) {
      report.addNote(
          "A static initialiser that has run does not run its changed code again, where that sets no field",
          List.of(owner()));
    }
  }

  private boolean isConstant(String member) {
    FieldNode field = Nodes.field(diff.before(), member);
    return field != null && field.value != null;
  }

  private String owner() {
    return Types.spell(diff.name());
  }

  private static boolean isWritten(MethodNode method) {
    return !Nodes.is(method.access, ACC_SYNTHETIC)
        && !NumberedParts.isLambda(method)
        && !method.name.equals(Nodes.INITIALISER);
  }

  private static Stream<FieldNode> written(List<FieldNode> fields) {
    return fields.stream().filter(field -> !Nodes.is(field.access, ACC_SYNTHETIC));
  }
}
