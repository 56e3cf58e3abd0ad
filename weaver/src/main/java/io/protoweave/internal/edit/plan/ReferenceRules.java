package io.protoweave.internal.edit.plan;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import io.protoweave.internal.edit.diff.ClassVersions;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Checks that new code finds the classes and members that it uses. The JVM would say so only when
 * the instruction first runs. Libraries have optional dependencies, so what the loaded version also
 * lacks is no error.
 */
final class ReferenceRules {
  private static final String REMEDY =
      "Hand over the new version of that class or library too, in the same command.";

  private final VersionView view;
  private final Problems problems;
  private final Set<MemberRef> usedBefore = new HashSet<>();
  private final Set<String> namedBefore = new HashSet<>();
  private final Set<String> givenPackages = new HashSet<>();

  /** The classes that only added classes need, and that the target lacks. */
  final Set<String> missing = new TreeSet<>();

  ReferenceRules(VersionView view, List<FamilyChange> families, Problems problems) {
    this.view = view;
    this.problems = problems;
    for (FamilyChange family : families) {
      givenPackages.add(Types.packageOf(family.name()));
      family
          .present()
          .forEach(
              (name, present) -> {
                if (!family.wasAddedEarlier(name)) {
                  ClassReader reader = new ClassReader(present.bytes());
                  usedBefore.addAll(ConstantPool.members(reader, any -> true));
                  namedBefore.addAll(ConstantPool.classNames(reader));
                }
              });
    }
  }

  /** {@code isAdded} says whether the class is new. It then runs only if other code asks for it. */
  void check(ClassNode node, boolean isAdded) {
    Set<String> classes = new TreeSet<>(ClassParser.describe(node).supertypes());
    Set<MemberRef> members = new LinkedHashSet<>();
    for (MethodNode method : node.methods) {
      method.instructions.forEach(instruction -> collect(instruction, classes, members));
      method.tryCatchBlocks.stream()
          .filter(block -> block.type != null)
          .forEach(block -> classes.add(block.type));
    }
    members.forEach(member -> classes.add(member.owner()));
    String place = ClassParser.describe(node).place();
    for (String name : classes) {
      Type element =
          name.startsWith("[") ? Type.getType(name).getElementType() : Type.getObjectType(name);
      if (element.getSort() == Type.OBJECT) {
        checkClass(element.getInternalName(), node.name, isAdded, place);
      }
    }
    for (MemberRef member : members) {
      if ((!usedBefore.contains(member) || view.differingNames().contains(member.name()))
          && isMissing(member)) {
        problems.add(
            spell(member) + " is missing in the target, or has another type.", place, REMEDY);
      }
    }
  }

  private static void collect(
      AbstractInsnNode instruction, Set<String> classes, Set<MemberRef> members) {
    if (instruction instanceof FieldInsnNode || instruction instanceof MethodInsnNode) {
      members.add(Bytecode.ref(instruction));
    } else if (instruction instanceof TypeInsnNode type) {
      classes.add(type.desc);
    } else if (instruction instanceof LdcInsnNode load
        && load.cst instanceof Type type
        && type.getSort() != Type.METHOD) {
      classes.add(type.getInternalName());
    } else if (instruction instanceof InvokeDynamicInsnNode site) {
      Stream.concat(Stream.of(site.bsm), Stream.of(site.bsmArgs))
          .filter(Handle.class::isInstance)
          .map(Handle.class::cast)
          .forEach(
              handle ->
                  members.add(
                      new MemberRef(handle.getOwner(), handle.getName(), handle.getDesc())));
    }
  }

  private void checkClass(String name, String user, boolean isAdded, String place) {
    boolean isInSamePackage = Types.packageOf(name).equals(Types.packageOf(user));
    ClassVersions versions = view.versions().get(name);
    if (versions != null && !versions.loaded().is(ACC_PUBLIC) && !isInSamePackage) {
      problems.add(
          Types.spell(name) + " is not public in the target, and a loaded class cannot become so.",
          place,
          "Restart with the new version.");
    }
    if (namedBefore.contains(name) || view.wanted().find(name) != null) {
      return;
    }
    boolean isOwn = givenPackages.contains(Types.packageOf(name));
    boolean isOptional =
        namedBefore.stream()
            .anyMatch(
                other ->
                    Types.packageOf(other).equals(Types.packageOf(name))
                        && view.wanted().find(other) == null);
    if (isOwn || !(isAdded || isOptional)) {
      problems.add("The class " + Types.spell(name) + " is missing in the target.", place, REMEDY);
    } else if (!isOptional) {
      missing.add(name);
    }
  }

  private boolean isMissing(MemberRef member) {
    if (member.owner().matches("java/lang/invoke/(Method|Var)Handle")) {
      return false;
    }
    Object found =
        member.descriptor().charAt(0) == '('
            ? view.wanted().method(member)
            : view.wanted().field(member);
    return found == null && view.wanted().isComplete(member.owner());
  }

  private static String spell(MemberRef member) {
    String name =
        member.name().equals(Nodes.CONSTRUCTOR) ? Types.simpleName(member.owner()) : member.name();
    return Types.spell(member.owner())
        + "."
        + (member.descriptor().charAt(0) == '('
            ? Types.spell(name, List.of(Type.getArgumentTypes(member.descriptor())))
            : name);
  }
}
