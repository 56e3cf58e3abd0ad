package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.FieldInitialisers;
import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.NumberedParts;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.EditPlan;
import io.protoweave.internal.edit.plan.EditReport;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Finds what only the running JVM can tell about a patch. */
record LiveFindings(LoaderSwitch part, EditReport report) {
  /** Notes the changed methods that threads are in. The JVM does not list virtual threads. */
  void noteRunningMethods() {
    Map<String, Set<String>> threads = new TreeMap<>();
    Thread.getAllStackTraces()
        .forEach(
            (thread, stack) -> {
              for (StackTraceElement frame : stack) {
                String name = frame.getClassName().replace('.', '/');
                ClassEdit edit = part.names.contains(name) ? part.to.edits().get(name) : null;
                String method = edit == null ? null : changedMethodAt(edit, frame);
                if (method != null) {
                  threads
                      .computeIfAbsent(frame.getClassName() + "." + method, any -> new TreeSet<>())
                      .add(thread.getName());
                }
              }
            });
    report.addNote(
        "A call that is running now goes on with the old code until it returns",
        threads.entrySet().stream()
            .map(
                running ->
                    running.getKey()
                        + ", in "
                        + (running.getValue().size() > 3
                            ? running.getValue().size() + " threads"
                            : "the thread " + String.join(", ", running.getValue())))
            .toList());
  }

  private @Nullable String changedMethodAt(ClassEdit edit, StackTraceElement frame) {
    ClassEdit running = part.from.edits().get(edit.name());
    List<MethodInfo> named =
        (running != null ? running.versions().wanted() : edit.versions().loaded())
            .methods().stream()
                .filter(method -> method.name().equals(frame.getMethodName()))
                .toList();
    // Among overloads, it is the last one that starts before the frame's line.
    List<MethodInfo> candidates =
        named.stream()
            .filter(method -> method.line() > 0 && method.line() <= frame.getLineNumber())
            .max(Comparator.comparingInt(MethodInfo::line))
            .map(List::of)
            .orElse(named);
    return candidates.stream()
        .filter(method -> edit.changed().contains(method.key()))
        .map(MethodInfo::spell)
        .findFirst()
        .orElse(null);
  }

  /** Notes what the patch's last version has made, and this one does not change. */
  void noteLeftovers() {
    for (EditedClass edited : part.classes) {
      ClassEdit last = part.from.edits().get(edited.name);
      ClassEdit next = part.to.edits().get(edited.name);
      if (last != null
          && next != null
          && last.companion() != null
          && !last.companion().equals(next.companion())) {
        ClassNode before = Nodes.read(last.wanted());
        ClassNode after = Nodes.read(next.wanted());
        Set<String> code = after.methods.stream().map(CodeText::hashOf).collect(Collectors.toSet());
        boolean leavesLambdas =
            before.methods.stream()
                .anyMatch(
                    method ->
                        NumberedParts.isLambda(method)
                            && !last.baseCode().containsKey(Nodes.key(method))
                            && !code.contains(CodeText.hashOf(method)));
        report.addNote(
            "Lambdas that the patch's last version has added, and that exist, keep that version's code",
            leavesLambdas ? List.of(edited.type.getName()) : List.of());
        report.addNote(
            "Objects keep the values that the patch's last version has given their added fields",
            edited.name,
            last.initialisedFields().stream()
                .filter(next.initialisedFields()::contains)
                .filter(name -> !initialiserOf(before, name).equals(initialiserOf(after, name)))
                .toList());
      }
    }
  }

  private static String initialiserOf(ClassNode owner, String field) {
    return FieldInitialisers.textOf(
        requireNonNull(
            new FieldInitialisers(owner, any -> false)
                .of(requireNonNull(Nodes.field(owner, field)))));
  }

  /**
   * Refuses added methods that the loaded subtypes of their classes would not answer as they do
   * after a restart.
   */
  void checkSubtypes(EditPlan plan) {
    Problems problems = new Problems();
    List<Class<?>> loaded = null;
    for (EditedClass edited : part.classes) {
      ClassEdit edit = plan.edits().get(edited.name);
      List<MethodInfo> added =
          edit == null
              ? List.of()
              : edit.versions().wanted().methods().stream()
                  .filter(
                      method ->
                          !method.is(ACC_STATIC | ACC_PRIVATE)
                              && !method.name().equals(Nodes.CONSTRUCTOR)
                              && edit.versions().adds(method)
                              && part.to.view().displacedBy(method) == null)
                  .toList();
      loaded = loaded == null && !added.isEmpty() ? Jvm.loadedClasses() : loaded;
      for (Class<?> subtype : added.isEmpty() ? List.<Class<?>>of() : requireNonNull(loaded)) {
        if (subtype != edited.type
            && edited.type.isAssignableFrom(subtype)
            && !Modifier.isAbstract(subtype.getModifiers())) {
          added.forEach(method -> checkSubtype(subtype, edited, method, plan, problems));
        }
      }
    }
    problems.throwIfAny();
  }

  private void checkSubtype(
      Class<?> subtype, EditedClass edited, MethodInfo method, EditPlan plan, Problems problems) {
    String spelled = edited.type.getName() + "." + method.spell();
    if (ProxyClasses.bypass(subtype, edited.type)) {
      if (isCalledFromOutside(method, plan)) {
        problems.add(
            "The added method "
                + spelled
                + " is called from another class, but the proxy "
                + subtype.getName()
                + " would not pass that call on.",
            edited.type.getName(),
            "Call it only from its own class, behind a method that the class has had all along. Or restart with the new version.");
      } else {
        report.addNote(
            "A proxy does not pass on an added method, so a call of it on the proxy throws",
            List.of(spelled));
      }
    } else if (method.is(ACC_ABSTRACT)) {
      Members members = part.to.view().seenFrom(Jvm.pools().of(subtype)).wanted();
      MethodInfo selected = members.select(members.ancestry(Types.nameOf(subtype)), method);
      if (selected != null && !selected.is(ACC_ABSTRACT)) {
        return;
      }
      if (subtype.isHidden() || subtype.isAnonymousClass()) {
        problems.add(
            "The lambdas or objects of "
                + subtype.getName()
                + " that exist do not implement the added method "
                + spelled
                + ".",
            edited.type.getName(),
            "Give the method a body, or restart with the new version.");
      } else {
        report.addNote(
            "A class outside the patch lacks an added abstract method, so a call of it throws",
            subtype.getName(),
            List.of(method.spell()));
      }
    }
  }

  private boolean isCalledFromOutside(MethodInfo method, EditPlan plan) {
    return Stream.concat(
            plan.edits().values().stream().map(ClassEdit::wanted), plan.added().values().stream())
        .map(ClassReader::new)
        .filter(reader -> !Types.mayBeNestmates(reader.getClassName(), method.owner()))
        .flatMap(reader -> ConstantPool.members(reader, method.name()::equals).stream())
        .anyMatch(
            used ->
                used.descriptor().equals(method.descriptor())
                    && part.to.view().wanted().isSubtype(used.owner(), method.owner()));
  }

  /** Notes the classes that have computed something from the old value of a static field. */
  void noteDependentInitialisers() {
    EditState gated = part.gated();
    Set<String> names =
        gated.gatedStatics().stream().map(MemberRef::name).collect(Collectors.toSet());
    Set<String> dependents = new TreeSet<>();
    for (Class<?> type :
        names.isEmpty() ? List.<Class<?>>of() : LoadedUsers.candidates(part.home.pool.loader())) {
      ClassPool pool = Jvm.pools().of(type.getClassLoader());
      String name = Types.nameOf(type);
      byte[] bytes =
          StaticMemory.isInitialised(type)
                  && LoadedUsers.membersUsedBy(type, names).stream()
                      .anyMatch(used -> gated.isGated(used, pool))
              ? pool.bytes(name)
              : null;
      MethodNode initialiser = bytes == null ? null : Nodes.initialiser(Nodes.read(bytes));
      if (initialiser != null
          && Nodes.code(initialiser).stream()
              .anyMatch(
                  instruction ->
                      instruction instanceof FieldInsnNode read
                          && !read.owner.equals(name)
                          && gated.isGated(Bytecode.ref(read), pool))) {
        dependents.add(type.getName());
      }
    }
    report.addNote(
        "Other classes keep what their static initialisers have made from the old value of a changed field",
        dependents);
  }
}
