package io.protoweave.internal.edit.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.ClassVersions;
import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Digests;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.NumberedParts;
import io.protoweave.internal.edit.diff.StaticDiff;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.ClassNode;

/**
 * Compares new versions of classes with those of one loader, checks the differences, and prepares
 * them.
 */
public final class EditPlanner {
  private static final int CLASS_VERSION_OF_JAVA_0 = 44;
  private static final int MAJOR_VERSION_AT = 6;

  private final EditBundle bundle;
  private final PresentClasses present;
  private final VersionView others;
  private final boolean counts;
  private final Problems problems = new Problems();
  private final EditReport report = EditReport.empty();

  private EditPlanner(
      EditBundle bundle, PresentClasses present, VersionView others, boolean counts) {
    this.counts = counts;
    this.bundle = bundle;
    this.present = present;
    this.others = others;
  }

  /**
   * Plans a patch.
   *
   * @param others the loader's classes, with the other patches that are on
   * @param release the Java version that it must run on
   * @param counts whether the changed methods are to count their calls and errors
   * @throws WeaveException if it cannot be applied
   */
  public static EditPlan plan(
      EditBundle bundle, PresentClasses present, VersionView others, int release, boolean counts) {
    try {
      return new EditPlanner(bundle, present, others, counts).plan(release);
    } catch (WeaveException e) {
      throw e;
    } catch (RuntimeException | AssertionError | StackOverflowError e) {
      throw new WeaveException(
          "A class file of the patch, or one that it replaces, is malformed or too new to read: "
              + e
              + "\n  Compile it again.",
          e);
    }
  }

  private EditPlan plan(int release) {
    checkBases();
    List<FamilyChange> compared = compare(release);
    List<FamilyChange> families =
        compared.stream()
            .filter(
                family ->
                    family.takesEffect()
                        || family.diffs().stream().anyMatch(EditRules::differInKind))
            .toList();
    if (!bundle.choices().only().isEmpty()) {
      families = PartSelection.of(families, bundle, viewWith(families));
      compared = families;
    }
    VersionView view = viewWith(families);
    check(families, view);
    String mark =
        Digests.of(
            families.stream()
                .flatMap(family -> family.given().values().stream())
                .map(Digests::of)
                .collect(Collectors.joining()));
    Map<String, ClassEdit> edits = new TreeMap<>();
    Map<String, byte[]> added = new TreeMap<>();
    Map<String, byte[]> definitions = new TreeMap<>();
    for (FamilyChange family : families) {
      for (ClassDiff diff : family.edited()) {
        ClassEdit edit =
            new EditWriter(view, diff, counts)
                .write(
                    requireNonNull(family.present().get(diff.name())).bytes(),
                    staticsOf(diff, family, mark),
                    definitions);
        edits.put(diff.name(), edit);
        new ChangeDescriber(diff, report).describe(edit);
      }
      family.added().forEach(node -> EditWriter.writeAdded(view, node, definitions));
      for (ClassNode node : family.newClasses()) {
        added.put(node.name, Nodes.write(node));
        if (!Nodes.is(node.access, ACC_SYNTHETIC)) {
          report.addChange(node.name, "added the class");
        }
      }
      describeUnmatched(family);
    }
    compared.forEach(
        family ->
            family
                .diffs()
                .forEach(diff -> new ChangeDescriber(diff, report).describeAnnotations()));
    report.addNote(
        "New and changed resources do not take effect",
        ChangedResources.among(bundle.resources(), others.pool().loader()));
    new StaleStatics(bundle.classes(), families)
        .in(present::mayBeInitialised)
        .forEach(
            (name, fields) -> {
              fields.removeAll(
                  edits.containsKey(name)
                      ? requireNonNull(edits.get(name)).statics().choosable()
                      : Set.of());
              report.addNote(
                  "Static fields keep values that the changed code may have made, unless --reset names them",
                  name,
                  fields);
            });
    checkChoices(edits.values());
    return new EditPlan(edits, versionsOf(families), added, definitions, pack(families), report);
  }

  /**
   * A field that has changed anyway needs no mark, and so keeps its value over a replacement with
   * the same initialiser.
   */
  private static StaticDiff staticsOf(ClassDiff diff, FamilyChange family, String mark) {
    StaticDiff statics = StaticDiff.of(diff, Set.of(), mark);
    Set<String> forced = new HashSet<>(family.forced().getOrDefault(diff.name(), Set.of()));
    forced.removeAll(statics.choosable());
    return forced.isEmpty() ? statics : StaticDiff.of(diff, forced, mark);
  }

  private void checkBases() {
    bundle
        .bases()
        .forEach(
            (name, expected) -> {
              PresentClasses.Present old = present.find(name);
              String actual =
                  old == null || old.origin() == PresentClasses.Origin.ADDED
                      ? EditBundle.ABSENT
                      : CodeText.versionOf(Nodes.read(old.bytes()));
              if (!actual.equals(expected)) {
                problems.add(
                    "The patch was made against another version of "
                        + Types.spell(name)
                        + " than the target has.",
                    Types.spell(name),
                    "Pack it again, with the target's version on the class path.");
              }
            });
    problems.throwIfAny();
  }

  private List<FamilyChange> compare(int release) {
    Map<String, Map<String, byte[]>> families = new TreeMap<>();
    bundle
        .classes()
        .forEach(
            (name, bytes) ->
                families
                    .computeIfAbsent(Nodes.familyOf(name), any -> new TreeMap<>())
                    .put(name, bytes));
    leaveOutUnloadable(families, release);
    List<FamilyChange> changes = new ArrayList<>();
    families.forEach(
        (name, given) ->
            Optional.ofNullable(FamilyChange.of(name, given, present, bundle.choices()))
                .ifPresent(changes::add));
    for (FamilyChange change : changes) {
      // The weaver must plan from the loaded version, also if its file has been overwritten.
      change.present().forEach((name, old) -> others.pool().show(name, old.bytes()));
    }
    return changes;
  }

  /**
   * A library may have classes that it uses only on a newer Java. If the old release has such
   * classes too, those of the new one are left out.
   */
  private void leaveOutUnloadable(Map<String, Map<String, byte[]>> families, int release) {
    Map<String, Integer> tooNew = new TreeMap<>();
    families.forEach(
        (name, given) ->
            given.values().stream()
                .map(EditPlanner::releaseOf)
                .filter(needed -> needed > release)
                .forEach(needed -> tooNew.put(name, needed)));
    boolean isOnPurpose =
        tooNew.keySet().stream()
            .map(present::find)
            .anyMatch(old -> old != null && releaseOf(old.bytes()) > release);
    List<String> left = new ArrayList<>();
    tooNew.forEach(
        (name, needed) -> {
          PresentClasses.Present old = present.find(name);
          if (!isOnPurpose || (old != null && releaseOf(old.bytes()) <= release)) {
            problems.add(
                Types.spell(name)
                    + " is compiled for Java "
                    + needed
                    + ", which is newer than the Java "
                    + release
                    + " that it must run on.",
                Types.spell(name),
                "Compile it with --release " + release + ".");
          } else if (old == null
              || !Arrays.equals(old.bytes(), requireNonNull(families.get(name)).get(name))) {
            left.add(Types.spell(name));
          }
        });
    problems.throwIfAny();
    families.keySet().removeAll(tooNew.keySet());
    report.addNote(
        "Classes that Java " + release + " cannot load in either version are left out", left);
  }

  private static int releaseOf(byte[] classFile) {
    return ByteBuffer.wrap(classFile).getChar(MAJOR_VERSION_AT) - CLASS_VERSION_OF_JAVA_0;
  }

  private static Map<String, ClassVersions> versionsOf(List<FamilyChange> families) {
    Map<String, ClassVersions> versions = new HashMap<>();
    families.forEach(family -> versions.putAll(family.versions()));
    return versions;
  }

  private VersionView viewWith(List<FamilyChange> families) {
    return others.with(versionsOf(families));
  }

  private void check(List<FamilyChange> families, VersionView view) {
    EditRules rules = new EditRules(view, problems);
    ReferenceRules references = new ReferenceRules(view, families, problems);
    for (FamilyChange family : families) {
      family.diffs().stream()
          .filter(diff -> diff.needsEdit() || EditRules.differInKind(diff))
          .forEach(rules::check);
      family.added().forEach(node -> rules.checkAdded(node, this::loadedVersion));
      for (ClassNode node : family.newCode()) {
        checkPlace(node, family.present().get(node.name));
        references.check(node, family.newClasses().contains(node));
      }
    }
    problems.throwIfAny();
    report.addNote(
        "Added classes need classes that the target lacks",
        references.missing.stream().map(Types::spell).toList());
  }

  private @Nullable ClassNode loadedVersion(String name) {
    PresentClasses.Present old = Types.isJdk(name) ? null : present.find(name);
    return old == null ? null : Nodes.read(old.bytes());
  }

  private void checkPlace(ClassNode node, PresentClasses.@Nullable Present old) {
    String name = Types.spell(node.name);

    if (Types.isJdk(node.name) || HookRules.isAgent(node.name)) {
      problems.add(
          "A class of the JDK or of the agent cannot be edited.",
          name,
          "Change it with a mixin, or leave it out.");
    } else if (old != null && old.origin() == PresentClasses.Origin.INHERITED) {
      problems.add(
          name + " belongs to the JDK, or to another loader than the patch's other classes.",
          name,
          "Apply the classes of each loader as a patch of their own.");
    }
  }

  private void describeUnmatched(FamilyChange family) {
    for (ClassDiff diff : family.diffs()) {
      diff.before().innerClasses.stream()
          .filter(
              inner ->
                  diff.name().equals(inner.outerName)
                      && diff.after().innerClasses.stream()
                          .noneMatch(other -> other.name.equals(inner.name)))
          .forEach(
              inner -> report.addChange(inner.name, "removed the class, which stays loadable"));
    }
    Set<String> matched = family.diffs().stream().map(ClassDiff::name).collect(Collectors.toSet());
    Set<String> edited = family.edited().stream().map(ClassDiff::name).collect(Collectors.toSet());
    report.addNote(
        ChangeDescriber.KEEP_OLD_CODE,
        family.loaded().values().stream()
            .filter(
                node ->
                    NumberedParts.isNumbered(node)
                        && !Nodes.is(node.access, ACC_SYNTHETIC)
                        && !matched.contains(node.name)
                        && edited.contains(node.outerClass)
                        && !family.wasAddedEarlier(node.name))
            .map(node -> Types.spell(node.name))
            .toList());
  }

  private void checkChoices(Collection<ClassEdit> edits) {
    List<String> fields =
        edits.stream()
            .flatMap(
                edit -> edit.statics().choosable().stream().map(name -> edit.name() + "." + name))
            .toList();
    Set<String> spellings = new TreeSet<>(bundle.choices().reset());
    spellings.addAll(bundle.choices().keep());
    for (String spelling : spellings) {
      long meant =
          fields.stream().filter(field -> EditBundle.Choices.means(spelling, field)).count();
      if (meant != 1) {
        problems.add(
            spelling
                + (meant == 0
                    ? (bundle.choices().keep().contains(spelling)
                        ? " is no static field whose initialiser the patch changes."
                        : " is no static field of the given classes.")
                    : " fits several fields."),
            "--reset or --keep",
            fields.isEmpty()
                ? "The patch changes no such initialiser."
                : "Choose among " + Types.spell(String.join(", ", fields)) + ".");
      }
    }
    for (ClassEdit edit : edits) {
      edit.statics().changed().stream()
          .filter(
              name ->
                  bundle.choices().resets(edit.name(), name)
                      && bundle.choices().keeps(edit.name(), name))
          .forEach(
              name ->
                  problems.add(
                      "Both --reset and --keep name " + name + ".",
                      Types.spell(edit.name()),
                      "Give one of them."));
    }
    problems.throwIfAny();
  }

  private EditBundle pack(List<FamilyChange> families) {
    Map<String, byte[]> classes = new TreeMap<>();
    Map<String, String> bases = new TreeMap<>();
    for (FamilyChange family : families) {
      classes.putAll(family.given());
      bases.putAll(family.bases());
    }
    return new EditBundle(
        classes,
        bases,
        new EditBundle.Choices(bundle.choices().reset(), bundle.choices().keep(), Set.of()),
        Map.of());
  }
}
