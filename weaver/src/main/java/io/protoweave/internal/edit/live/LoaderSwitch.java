package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.emit.ClassFitting;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.EditReport;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One loader's part of a switch: which of its classes change, and which others must follow. */
final class LoaderSwitch {
  final LoaderEdits home;
  final EditState from;
  final EditState to;

  /** The names of the classes whose edits differ. */
  final Set<String> names = new TreeSet<>();

  /** Those of them that are loaded, and that the JVM can change. */
  final List<EditedClass> classes = new ArrayList<>();

  final List<StaticUpdate> statics = new ArrayList<>();

  private final List<EnumTables> enums = new ArrayList<>();

  LoaderSwitch(LoaderEdits home, EditState from, EditState to) {
    this.home = home;
    this.from = from;
    this.to = to;
    names.addAll(from.edits().keySet());
    names.addAll(to.edits().keySet());
    names.removeIf(name -> Objects.equals(from.edits().get(name), to.edits().get(name)));
  }

  /**
   * Finds the classes, and plans their static fields.
   *
   * @param loadsAll whether to load the classes that are not loaded yet, so that none can load
   *     halfway through the switch. That runs none of their code
   */
  void prepare(boolean loadsAll, EditReport report) {
    List<Class<?>> loaded = new ArrayList<>();
    for (String name : names) {
      Class<?> type =
          loadsAll || home.pool.defines(name)
              ? LoadedVersions.load(home, name)
              : home.added.loaded(name);
      if (type != null) {
        loaded.add(type);
      }
    }
    Problems problems = new Problems();
    Map<Class<?>, AgentPowers.Reading> readings = Jvm.read(loaded);
    List<String> obstacles = new ArrayList<>();
    for (Class<?> type : loaded) {
      AgentPowers.Reading reading = requireNonNull(readings.get(type));
      if (reading.obstacle() == null) {
        add(EditedClass.of(type), reading.bytes(), report, problems);
      } else if (to.edits().containsKey(Types.nameOf(type))) {
        obstacles.add(reading.obstacle());
      }
    }
    if (classes.isEmpty() && !obstacles.isEmpty()) {
      throw new WeaveException(
          obstacles.get(0)
              + "\n  The JVM never runs or changes such a class. Mend the cause and restart; a jar in a patches=DIR folder goes on before the class is first used.");
    }
    report.addNote("A class that the JVM cannot run is left as it is", obstacles);
    problems.throwIfAny();
  }

  private void add(
      EditedClass edited, byte @Nullable [] running, EditReport report, Problems problems) {
    ClassEdit before = from.edits().get(edited.name);
    ClassEdit after = to.edits().get(edited.name);
    classes.add(edited);
    if (StaticUpdate.isNeeded(before, after)) {
      EditPatch patch = requireNonNull((after != null ? to : from).patchOf(edited.name));
      StaticUpdate update = new StaticUpdate(edited, before, after, patch.choices(), problems);
      update.describe(report);
      statics.add(update);
    }
    if (after != null && after.addsEnumConstants()) {
      enums.add(new EnumTables(edited.type, after));
    }
    if (after != null
        && after.addsConstructors()
        && Jvm.describe(edited.type).changes().constructors()) {
      problems.add(
          "A class that has had a patch with an @Init method cannot gain a constructor.",
          edited.type.getName(),
          "Use a static factory method instead.");
    }
    if (after != null && running != null && !home.added.has(edited.name)) {
      Set<String> foreign =
          new ClassFitting(running, to.view().loaded()).differingFrom(after.baseCode());
      report.addNote(
          "What another agent or a debugger has put into a changed method is off while the patch is on",
          edited.name,
          after.versions().loaded().methods().stream()
              .filter(
                  method ->
                      foreign.contains(method.key()) && after.changed().contains(method.key()))
              .map(MethodInfo::spell)
              .toList());
    }
  }

  private Stream<ClassEdit> edits() {
    return names.stream()
        .flatMap(name -> Stream.of(from.edits().get(name), to.edits().get(name)))
        .filter(Objects::nonNull);
  }

  /**
   * Whether the JVM's replacing the code is all that happens, which it does at one instant by
   * itself.
   */
  boolean onlyReplacesCode() {
    return statics.isEmpty()
        && edits()
            .allMatch(
                edit -> edit.companion() == null && edit.versions().differingNames().isEmpty())
        && classes.stream().noneMatch(edited -> Jvm.describe(edited.type).changes().wraps());
  }

  /** Returns the new state with gates in each method whose behaviour changes. */
  EditState gated() {
    Map<String, Set<String>> methods = new HashMap<>();
    edits()
        .forEach(
            edit ->
                methods
                    .computeIfAbsent(
                        edit.name(), any -> new HashSet<>(Set.of(Nodes.INITIALISER + "()V")))
                    .addAll(edit.changed()));
    Set<MemberRef> fields = new HashSet<>();
    statics.forEach(update -> fields.addAll(update.changedFields()));
    enums.forEach(tables -> fields.addAll(tables.fields()));
    return to.withGates(methods, fields);
  }

  /**
   * Returns the other classes that use what changes. They need call sites, or have compiled code
   * with an old constant in it.
   */
  List<Class<?>> users() {
    EditState gated = gated();
    Set<String> members = new HashSet<>();
    edits().forEach(edit -> members.addAll(edit.versions().differingNames()));
    gated.gatedStatics().forEach(field -> members.add(field.name()));
    if (edits().anyMatch(edit -> edit.versions().addsInstanceFields())) {
      members.add(VersionView.CLONE);
    }
    // Reading the constant pool of every class takes a while in a large application.
    boolean concernsOthers =
        !gated.gatedStatics().isEmpty()
            || edits()
                .anyMatch(
                    edit ->
                        edit.versions().differsForOthers() || edit.versions().addsInstanceFields());
    Set<String> families = names.stream().map(Nodes::familyOf).collect(Collectors.toSet());
    List<Class<?>> users = new ArrayList<>();
    for (Class<?> type :
        members.isEmpty() ? List.<Class<?>>of() : LoadedUsers.candidates(home.pool.loader())) {
      ClassPool pool = Jvm.pools().of(type.getClassLoader());
      String name = Types.nameOf(type);
      boolean isMixin = pool.knownKind(name) == ClassKind.MIXIN;
      // A mixin keeps its sites after a revert, for the calls that are in progress.
      boolean leaves = !isMixin && !pool.isNestedInKnown(name, ClassKind.MIXIN);
      if (!(pool == home.pool && names.contains(name))
          && (concernsOthers || families.contains(Nodes.familyOf(name)))
          && (LoadedUsers.membersUsedBy(type, members).stream()
                  .anyMatch(
                      member ->
                          gated.concerns(member, name, pool)
                              || (leaves && from.concerns(member, name, pool)))
              || (isMixin && shadowsAny(pool.get(name), gated.gatedStatics())))) {
        users.add(type);
      }
    }
    Map<Class<?>, AgentPowers.Reading> readings = Jvm.read(users);
    users.removeIf(type -> requireNonNull(readings.get(type)).obstacle() != null);
    return users;
  }

  private static boolean shadowsAny(ClassInfo mixin, Set<MemberRef> fields) {
    return fields.stream().anyMatch(field -> mixin.field(field.name()) != null);
  }

  /** Whether the call sites of a member must link again. */
  Predicate<MemberRef> relinks() {
    Set<String> members = new HashSet<>();
    edits().forEach(edit -> members.addAll(edit.versions().differingNames()));
    return member -> names.contains(member.owner()) || members.contains(member.name());
  }

  /** Does all that changes no behaviour yet. The JVM verifies the companions here. */
  void install() {
    for (EditedClass edited : classes) {
      ClassEdit edit = to.edits().get(edited.name);
      if (edit != null) {
        verify(edited, edit.companion());
        edited.overrides.prepare(edit, to.view(), requireNonNull(to.patchOf(edited.name)).name());
      }
    }
    statics.forEach(update -> update.prepare(to.view()));
    enums.forEach(EnumTables::lengthen);
  }

  @SuppressWarnings("ReturnValueIgnored")
  private static void verify(EditedClass edited, @Nullable String companion) {
    try {
      if (companion != null) {
        edited.companion(companion).getDeclaredConstructors();
      }
    } catch (LinkageError | SecurityException e) {
      throw new WeaveException(
          "The JVM refuses the added methods of "
              + edited.type.getName()
              + ": "
              + e
              + "\n  Compile the class against the classes that it runs on.",
          e);
    }
  }

  /** Readies the added instance fields that no version has had since the last revert. */
  void startFields() {
    for (EditedClass edited : classes) {
      List<AddedField> old = edited.instanceFields(from.edits().get(edited.name));
      edited.instanceFields(to.edits().get(edited.name)).stream()
          .filter(field -> !old.contains(field))
          .forEach(AddedField::startAfresh);
    }
  }

  /**
   * Lets go of what the versions that are on now do not need. It runs after a switch, also one that
   * was called off.
   */
  void tidy() {
    for (EditedClass edited : classes) {
      List<AddedField> present = edited.instanceFields(edited.edit());
      Stream.of(from, to)
          .flatMap(state -> edited.instanceFields(state.edits().get(edited.name)).stream())
          .filter(field -> !present.contains(field))
          .forEach(AddedField::retire);
      edited.overrides.tidy();
      // A thread that was at the gate may have been about to cache the old constants.
      EnumTables.forget(edited.type);
    }
  }
}
