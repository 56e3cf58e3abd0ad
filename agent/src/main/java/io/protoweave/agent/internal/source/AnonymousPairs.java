package io.protoweave.agent.internal.source;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.NEW;

import io.protoweave.internal.edit.diff.Nodes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Finds the anonymous classes that are certainly the same in the loaded family and in both
 * compilations, so that their unedited methods can be kept. Any other anonymous class in an edited
 * member is compiled as a whole.
 */
final class AnonymousPairs {
  /** The loaded name of each paired class of the decompiler's text. */
  final Map<String, String> ofOriginal = new HashMap<>();

  /** The same for the edited text. */
  final Map<String, String> ofEdited = new HashMap<>();

  private final CompiledFamily loaded;
  private final CompiledFamily original;
  private final CompiledFamily edited;

  AnonymousPairs(CompiledFamily loaded, CompiledFamily original, CompiledFamily edited) {
    this.loaded = loaded;
    this.original = original;
    this.edited = edited;
    loaded.classes.keySet().stream()
        .filter(name -> !loaded.isPart(name))
        .forEach(name -> visit(name, name, name));
  }

  private void visit(String loadedName, String originalName, String editedName) {
    ClassNode old = loaded.classes.get(loadedName);
    ClassNode before = original.classes.get(originalName);
    ClassNode after = edited.classes.get(editedName);
    if (old == null || before == null || after == null) {
      return;
    }
    Map<String, String> bodiesBefore = constantBodies(before);
    Map<String, String> bodiesAfter = constantBodies(after);
    constantBodies(old)
        .forEach(
            (constant, body) -> pair(body, bodiesBefore.get(constant), bodiesAfter.get(constant)));
    for (MethodNode method : before.methods) {
      MethodNode inLoaded = Nodes.method(old, Nodes.key(method));
      MethodNode inEdited = Nodes.method(after, Nodes.key(method));
      if (inLoaded != null && inEdited != null && !CompiledFamily.isPart(method)) {
        match(
            classesIn(loaded, old, inLoaded),
            classesIn(original, before, method),
            classesIn(edited, after, inEdited));
      }
    }
  }

  private void pair(String loadedName, @Nullable String originalName, @Nullable String editedName) {
    if (originalName != null
        && editedName != null
        && !ofOriginal.containsValue(loadedName)
        && !ofOriginal.containsKey(originalName)
        && !ofEdited.containsKey(editedName)) {
      ofOriginal.put(originalName, loadedName);
      ofEdited.put(editedName, loadedName);
      visit(loadedName, originalName, editedName);
    }
  }

  /**
   * A decompiler may reorder code, so a class is paired only if no other in its method has its
   * shape.
   */
  private void match(List<ClassNode> old, List<ClassNode> before, List<ClassNode> after) {
    for (ClassNode node : before) {
      List<ClassNode> inLoaded = withShapeOf(node, old);
      List<ClassNode> inEdited = withShapeOf(node, after);
      List<ClassNode> rivals = withShapeOf(node, before);
      if (inLoaded.size() == 1 && rivals.size() == 1 && inEdited.size() == 1) {
        pair(inLoaded.get(0).name, node.name, inEdited.get(0).name);
      }
    }
  }

  private static List<ClassNode> withShapeOf(ClassNode node, List<ClassNode> candidates) {
    return candidates.stream().filter(other -> shape(other).equals(shape(node))).toList();
  }

  /** Returns the supertypes, the captured variables, and how the constructor stores them. */
  private static String shape(ClassNode node) {
    Set<String> members = new TreeSet<>();
    node.fields.stream()
        .filter(field -> Nodes.is(field.access, ACC_SYNTHETIC))
        .forEach(field -> members.add(field.name + field.desc));
    node.methods.stream()
        .filter(method -> method.name.equals(Nodes.CONSTRUCTOR))
        .forEach(method -> members.add(method.desc + prologue(method)));
    return (node.superName + node.interfaces + members).replaceAll("\\$\\d+", "#");
  }

  /**
   * Describes where a constructor passes its parameters until it calls {@code super(..)}. Null
   * checks, which only some compilers add, are left out.
   */
  private static String prologue(MethodNode constructor) {
    StringBuilder text = new StringBuilder();
    MethodInsnNode superCall = Nodes.initialisingCall(constructor);
    for (AbstractInsnNode instruction : constructor.instructions) {
      if (instruction instanceof VarInsnNode load) {
        text.append(load.var).append(' ');
      } else if (instruction instanceof FieldInsnNode store) {
        text.append(store.name).append(' ');
      } else if (superCall != null && instruction.equals(superCall)) {
        return text + superCall.desc;
      }
    }
    return text.toString();
  }

  /**
   * Returns the anonymous classes that are written directly in a method or its lambdas. It returns
   * none if the method has a local class, of which kept and compiled code would use two copies.
   */
  private static List<ClassNode> classesIn(
      CompiledFamily family, ClassNode owner, MethodNode method) {
    List<ClassNode> all =
        family.partsOf(method).stream()
            .filter(part -> part.key() == null)
            .map(part -> requireNonNull(family.classes.get(part.owner())))
            .filter(node -> !Nodes.is(node.access, ACC_SYNTHETIC))
            .toList();
    return all.stream().allMatch(node -> node.name.matches(".*\\$\\d+"))
        ? all.stream()
            .filter(
                node ->
                    node.name.matches(Pattern.quote(owner.name) + "\\$\\d+")
                        && !Nodes.is(node.access, ACC_ENUM))
            .toList()
        : List.of();
  }

  /**
   * Returns the class of each enum constant that has a body, from the code {@code new Body("NAME",
   * ..)}.
   */
  private static Map<String, String> constantBodies(ClassNode node) {
    Map<String, String> bodies = new TreeMap<>();
    MethodNode initialiser = Nodes.is(node.access, ACC_ENUM) ? Nodes.initialiser(node) : null;
    List<AbstractInsnNode> code = initialiser == null ? List.of() : Nodes.code(initialiser);
    for (int at = 0; at + 2 < code.size(); at++) {
      if (code.get(at) instanceof TypeInsnNode creation
          && creation.getOpcode() == NEW
          && creation.desc.matches(Pattern.quote(node.name) + "\\$\\d+")
          && code.get(at + 2) instanceof LdcInsnNode load
          && load.cst instanceof String constant
          && Nodes.enumConstants(node).contains(constant)) {
        bodies.putIfAbsent(constant, creation.desc);
      }
    }
    return bodies;
  }
}
