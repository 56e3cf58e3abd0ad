package io.protoweave.agent.internal.source;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.V1_7;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.agent.internal.source.CompiledFamily.Part;
import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.Renumbering;
import io.protoweave.internal.edit.diff.StaticDiff;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.lang.invoke.LambdaMetafactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A three-way merge of class files. It starts from the loaded family, lets {@link ClassMerge}
 * change the members, and then adds the parts that the new code uses and drops those of the
 * replaced code.
 */
final class FamilyMerge {
  private static final int SERIALISABLE_FLAG_AT = 3;

  /** The loaded classes, which become the result. */
  final CompiledFamily loaded;

  /** The compilation of the decompiler's text. */
  final CompiledFamily original;

  /** The compilation of the edited text. */
  final CompiledFamily edited;

  private final ClassFamily base;
  private final Problems problems = new Problems();
  private final Set<Part> neededParts = new LinkedHashSet<>();
  private final Set<String> newStaticInitialisers = new TreeSet<>();

  private FamilyMerge(ClassFamily base, ClassFamily before, ClassFamily after) {
    this.base = base;
    Map<String, ClassNode> nodes = base.nodes();
    CompiledFamily first = new CompiledFamily(before.nodes(), Set.of());
    CompiledFamily second = new CompiledFamily(after.nodes(), Set.of());
    AnonymousPairs pairs = new AnonymousPairs(new CompiledFamily(nodes, Set.of()), first, second);
    loaded = new CompiledFamily(nodes, Set.copyOf(pairs.ofEdited.values()));
    original = PartNames.fit(first, loaded, pairs.ofOriginal);
    edited = PartNames.fit(second, loaded, pairs.ofEdited);
  }

  /**
   * Returns the class files of {@code base}, with the differences between the two compilations.
   *
   * @throws WeaveException if a difference cannot be carried over faithfully
   */
  static Map<String, byte[]> of(ClassFamily base, ClassFamily original, ClassFamily edited) {
    return new FamilyMerge(base, original, edited).run();
  }

  private Map<String, byte[]> run() {
    Set<Part> usedBefore = usedParts();
    original.classes.keySet().stream()
        .filter(name -> !original.isPart(name) && !edited.classes.containsKey(name))
        .forEach(loaded.classes::remove);
    edited.classes.values().stream()
        .filter(node -> !edited.isPart(node.name))
        .forEach(this::mergeClass);
    problems.throwIfAny();
    neededParts.stream()
        .filter(part -> part.key() == null)
        .forEach(
            part ->
                loaded.classes.putIfAbsent(
                    part.owner(), requireNonNull(edited.classes.get(part.owner()))));
    neededParts.stream().filter(part -> part.key() != null).forEach(this::addMethod);
    usedBefore.removeAll(usedParts());
    usedBefore.forEach(this::drop);
    loaded.classes.values().forEach(this::listClasses);
    Map<String, byte[]> files = new TreeMap<>();
    Map<String, ClassNode> unchanged = base.nodes();
    loaded.classes.forEach(
        (name, node) -> {
          byte[] bytes = Nodes.write(node);
          ClassNode old = unchanged.get(name);
          files.put(
              name,
              old != null && Arrays.equals(bytes, Nodes.write(old))
                  ? requireNonNull(base.files().get(name))
                  : bytes);
        });
    newStaticInitialisers.forEach(name -> checkOtherFields(name, files));
    problems.throwIfAny();
    return files;
  }

  private void mergeClass(ClassNode after) {
    ClassNode target = loaded.classes.get(after.name);
    ClassNode before = original.classes.get(after.name);
    if (before == null) {
      loaded.classes.put(after.name, after);
      after.methods.forEach(method -> took(after, method, method));
    } else if (target != null) {
      new ClassMerge(this, target, before, after).run();
    } else {
      refuse(
          "The decompiler shows a class that the target does not have under that name.",
          Types.spell(after.name),
          "Change it with a mixin, or apply the class's real source.");
    }
  }

  void refuse(String what, String where, String instead) {
    problems.add(what, where, instead);
  }

  /**
   * Records that a method of the result has been given some code of the edited text, and checks
   * that code.
   */
  void took(ClassNode owner, MethodNode method, MethodNode code) {
    List<Part> parts = edited.partsOf(code);
    neededParts.addAll(parts);
    List<MethodNode> all = new ArrayList<>(List.of(code));
    parts.forEach(part -> all.addAll(edited.methodsOf(part)));
    List<InvokeDynamicInsnNode> sites =
        all.stream()
            .flatMap(each -> Nodes.code(each).stream())
            .filter(InvokeDynamicInsnNode.class::isInstance)
            .map(InvokeDynamicInsnNode.class::cast)
            .toList();
    if (all.stream().anyMatch(CompiledFamily::hasStub)) {
      refuseJoin(owner, method);
    } else if (sites.stream().anyMatch(FamilyMerge::isSerialisable)) {
      refuse(
          Nodes.spell(owner, method)
              + " makes a serialisable lambda, whose serialised form would change if it were compiled from decompiled text.",
          Types.spell(owner.name),
          "Change it with a mixin, or apply the class's real source.");
    }
    // The older formats need no stack map frames, so the code that stays may have none.
    int version = requireNonNull(edited.classes.get(owner.name)).version;
    if ((char) version > (char) owner.version
        && ((char) owner.version >= V1_7 || !sites.isEmpty())) {
      owner.version = version;
    }
  }

  private static boolean isSerialisable(InvokeDynamicInsnNode site) {
    return site.bsm.getName().equals("altMetafactory")
        && site.bsmArgs[SERIALISABLE_FLAG_AT] instanceof Integer flags
        && (flags & LambdaMetafactory.FLAG_SERIALIZABLE) != 0;
  }

  void refuseJoin(ClassNode owner, MethodNode method) {
    refuse(
        "The edit of "
            + Nodes.spell(owner, method)
            + " cannot be joined with the loaded code that stays.",
        Types.spell(owner.name),
        "Keep the order and the types of the other members, and move a complex initialiser into a new method.");
  }

  /** Records that a class's static initialiser has been compiled again as a whole. */
  void tookStaticInitialiser(String name) {
    newStaticInitialisers.add(name);
  }

  private void addMethod(Part part) {
    ClassNode owner = loaded.classes.get(part.owner());
    if (owner != null && Nodes.method(owner, requireNonNull(part.key())) == null) {
      owner.methods.addAll(edited.methodsOf(part));
    }
  }

  private Set<Part> usedParts() {
    Set<Part> used = new HashSet<>();
    for (ClassNode node : loaded.classes.values()) {
      if (!loaded.isPart(node.name)) {
        loaded
            .methodsOf(new Part(node.name, null))
            .forEach(method -> used.addAll(loaded.partsOf(method)));
      }
    }
    return used;
  }

  private void drop(Part part) {
    ClassNode owner = loaded.classes.get(part.owner());
    if (part.key() == null) {
      loaded.classes.remove(part.owner());
    } else if (owner != null) {
      owner.methods.remove(Nodes.method(owner, part.key()));
    }
  }

  /** Brings a class's tables of inner classes and nest members up to date. */
  private void listClasses(ClassNode node) {
    Predicate<String> isGone =
        name ->
            !loaded.classes.containsKey(name)
                && (base.files().containsKey(name) || edited.classes.containsKey(name));
    ClassNode compiled = edited.classes.get(node.name);
    for (InnerClassNode inner :
        compiled == null ? List.<InnerClassNode>of() : List.copyOf(compiled.innerClasses)) {
      if (edited.classes.containsKey(inner.name)
          && !base.files().containsKey(inner.name)
          && node.innerClasses.stream().noneMatch(listed -> listed.name.equals(inner.name))) {
        node.innerClasses.add(inner);
      }
    }
    node.innerClasses.removeIf(inner -> isGone.test(inner.name));
    List<String> nest =
        loaded.classes.values().stream()
            .filter(member -> node.name.equals(member.nestHostClass))
            .map(member -> member.name)
            .toList();
    if (node.nestMembers == null
        ? !nest.isEmpty()
        : !Set.copyOf(node.nestMembers).equals(Set.copyOf(nest))) {
      node.nestMembers = new ArrayList<>(nest);
    }
  }

  /**
   * Refuses a new static initialiser in which a field that nobody has edited would count as
   * changed, and so be set again.
   */
  private void checkOtherFields(String name, Map<String, byte[]> result) {
    Set<String> fields =
        changedStatics(name, base.nodes(), new ClassFamily(base.name(), result).nodes());
    fields.removeAll(changedStatics(name, original.classes, edited.classes));
    if (!fields.isEmpty()) {
      refuse(
          "The static initialiser would be compiled again, and its decompiled text gives other code for "
              + String.join(", ", fields)
              + ".",
          Types.spell(name),
          "Leave the static block as it was, and set what you need from a method or a field's initialiser.");
    }
  }

  private Set<String> changedStatics(
      String name, Map<String, ClassNode> before, Map<String, ClassNode> after) {
    Map<String, ClassNode> aligned = Renumbering.align(before, after, any -> false, base.version());
    ClassNode old = before.get(name);
    ClassNode node = aligned.get(name);
    return old == null || node == null
        ? new TreeSet<>()
        : StaticDiff.of(
                ClassDiff.of(
                    old, CodeText.within(before.values()), node, CodeText.within(aligned.values())),
                Set.of(),
                "")
            .changed();
  }
}
