package io.protoweave.internal.edit.diff;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.GETSTATIC;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * The parts of one version of a source file that the compiler has named by counting: lambda bodies,
 * accessor methods, and anonymous, local and synthetic classes. Their names say nothing about which
 * part of another version they correspond to.
 */
public final class NumberedParts {
  private static final Pattern NUMBERED_CLASS = Pattern.compile("[^/]\\$\\d[^/]*$");
  private static final Pattern ACCESSOR = Pattern.compile("access\\$\\d+");

  /** A serialisable lambda is left out, because its name is part of its serialised form. */
  private static final Pattern LAMBDA =
      Pattern.compile("lambda\\$(?![^$]*\\$[0-9a-f]{6,8}\\$\\d+$).*|.*\\$lambda[-$]\\d+");

  private static final Pattern NUMBERS = Pattern.compile("lambda\\$[^(\\s]*|(?:\\$|lambda-)\\d+");

  final Map<String, ClassNode> classes;

  private final CodeText text;
  private final Map<Part, String> contents = new HashMap<>();
  private final Map<Part, Creation> creations = new HashMap<>();

  /** A class, or with a {@code key} one of its methods. */
  record Part(String owner, @Nullable String key) {}

  /** Where a lambda is made. */
  private record Creation(MethodNode method, InvokeDynamicInsnNode site) {}

  NumberedParts(Map<String, ClassNode> classes) {
    this.classes = classes;
    text = CodeText.within(classes.values());
  }

  public static boolean isNumbered(ClassNode node) {
    return NUMBERED_CLASS.matcher(node.name).find()
        || (Nodes.is(node.access, ACC_SYNTHETIC) && !Nodes.familyOf(node.name).equals(node.name));
  }

  public static boolean isNumbered(MethodNode method) {
    return isLambda(method)
        || (Nodes.is(method.access, ACC_SYNTHETIC) && ACCESSOR.matcher(method.name).matches());
  }

  public static boolean isLambda(MethodNode method) {
    return Nodes.is(method.access, ACC_PRIVATE | ACC_SYNTHETIC)
        && method.name.contains("lambda")
        && LAMBDA.matcher(method.name).matches();
  }

  /** Blanks out the compiler's numbers in names. */
  static String withoutNumbers(String text) {
    return NUMBERS.matcher(text).replaceAll("#");
  }

  List<Part> all() {
    List<Part> all = new ArrayList<>();
    for (ClassNode node : classes.values()) {
      if (isNumbered(node)) {
        all.add(new Part(node.name, null));
      }
    }
    for (ClassNode node : classes.values()) {
      node.methods.stream()
          .filter(NumberedParts::isNumbered)
          .forEach(method -> all.add(new Part(node.name, Nodes.key(method))));
    }
    return all;
  }

  ClassNode owner(Part part) {
    return requireNonNull(classes.get(part.owner()));
  }

  MethodNode method(Part part) {
    return requireNonNull(Nodes.method(owner(part), requireNonNull(part.key())));
  }

  /** Returns the parts that a method creates or calls, in the order of its code. */
  List<Part> usedBy(String owner, MethodNode method) {
    Set<Part> used = new LinkedHashSet<>();
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof TypeInsnNode type) {
        addClass(type.desc, used);
      } else if (instruction instanceof FieldInsnNode field
          && field.getOpcode() == GETSTATIC
          && !text.isSwitchMap(field)) {
        addClass(field.owner, used);
      } else if (instruction instanceof MethodInsnNode call) {
        addMethod(call.owner, call.name + call.desc, used);
      } else if (instruction instanceof InvokeDynamicInsnNode site) {
        for (Object argument : site.bsmArgs) {
          if (argument instanceof Handle body) {
            addMethod(body.getOwner(), body.getName() + body.getDesc(), used);
            creations.putIfAbsent(
                new Part(body.getOwner(), body.getName() + body.getDesc()),
                new Creation(method, site));
          }
        }
      }
    }
    used.remove(new Part(owner, null));
    return List.copyOf(used);
  }

  private void addClass(String name, Set<Part> used) {
    ClassNode node = classes.get(name);
    if (node != null && isNumbered(node)) {
      used.add(new Part(name, null));
    }
  }

  private void addMethod(String owner, String key, Set<Part> used) {
    ClassNode node = classes.get(owner);
    MethodNode method = node == null ? null : Nodes.method(node, key);
    if (method != null && isNumbered(method)) {
      used.add(new Part(owner, key));
    }
  }

  /** Returns a hash that is equal for two parts with the same code, whatever their numbers. */
  String content(Part part) {
    String known = contents.putIfAbsent(part, "a part that uses itself");
    if (known != null) {
      return known;
    }
    List<MethodNode> methods =
        new ArrayList<>(part.key() == null ? owner(part).methods : List.of(method(part)));
    List<String> texts = new ArrayList<>();
    for (MethodNode method : methods) {
      // The flags of a lambda's body differ between compilers, and do not matter.
      String header =
          (method.access & (part.key() == null ? 0xffff : ACC_STATIC)) + Nodes.key(method);
      texts.add(
          withoutNumbers(header + text.of(method))
              + usedBy(part.owner(), method).stream().map(this::content).toList());
    }
    Collections.sort(texts);
    String content = Digests.of((part.key() == null ? shape(owner(part)) : "") + texts);
    contents.put(part, content);
    return content;
  }

  /** Returns what must be equal for the objects of one class to work with the code of another. */
  private static String shape(ClassNode node) {
    List<String> members = new ArrayList<>();
    node.fields.stream()
        .filter(field -> Nodes.is(field.access, ACC_SYNTHETIC))
        .forEach(field -> members.add(field.name + field.desc));
    if (Types.simpleName(node.name).matches(".*\\$\\d+")) {
      node.methods.stream()
          .filter(method -> method.name.equals(Nodes.CONSTRUCTOR))
          .forEach(method -> members.add(method.desc));
    }
    Collections.sort(members);
    return withoutNumbers(
        node.name + " " + node.superName + node.interfaces + node.signature + members);
  }

  /**
   * Whether the objects that exist of one of these parts can run the code of a part of another
   * version. They hold the values that they captured, so those must be the same variables.
   */
  boolean canBecome(Part part, NumberedParts others, Part other) {
    if (part.key() == null || other.key() == null) {
      return part.key() == null
          && other.key() == null
          && isEditable(owner(part))
          && shape(owner(part)).equals(shape(others.owner(other)));
    }
    Creation mine = creations.get(part);
    Creation theirs = others.creations.get(other);
    if (mine == null
        || theirs == null
        || !withoutNumbers(mine.site.name + mine.site.desc + method(part).desc)
            .equals(withoutNumbers(theirs.site.name + theirs.site.desc + others.method(other).desc))
        || Nodes.is(method(part).access ^ others.method(other).access, ACC_STATIC)) {
      return false;
    }
    List<String> names = capturedNames(part, mine);
    List<String> otherNames = others.capturedNames(other, theirs);
    return (names != null && otherNames != null)
        ? names.equals(otherNames)
        : capturedLocals(mine).equals(capturedLocals(theirs));
  }

  /**
   * A synthetic class holds a table for other code, and a suspended Kotlin lambda holds a place in
   * its old code.
   */
  private static boolean isEditable(ClassNode node) {
    return !Nodes.is(node.access, ACC_SYNTHETIC) && !node.superName.endsWith("SuspendLambda");
  }

  /** Returns null for a class that was compiled without the names of its variables. */
  private @Nullable List<String> capturedNames(Part part, Creation creation) {
    MethodNode body = method(part);
    int size = (Type.getArgumentsAndReturnSizes(creation.site.desc) >> 2) - 1;
    if (size > 0 && (body.localVariables == null || body.localVariables.isEmpty())) {
      return null;
    }
    return size == 0
        ? List.of()
        : body.localVariables.stream()
            .filter(local -> local.index < size)
            .sorted(Comparator.comparingInt(local -> local.index))
            .map(local -> local.name)
            .toList();
  }

  private static String capturedLocals(Creation creation) {
    List<AbstractInsnNode> code = Nodes.code(creation.method);
    int end = code.indexOf(creation.site);
    int start = Math.max(0, end - Type.getArgumentCount(creation.site.desc));
    return withoutNumbers(
        CodeText.PLAIN.of(code.subList(start, end), List.of(), IntUnaryOperator.identity()));
  }
}
