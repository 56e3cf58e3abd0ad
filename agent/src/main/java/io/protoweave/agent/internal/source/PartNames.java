package io.protoweave.agent.internal.source;

import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.NumberedParts;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Renames the parts of a new compilation so that they can stand beside the loaded ones. A paired
 * class and an accessor that is loaded already get their loaded names, and all others get free
 * ones.
 */
final class PartNames extends Remapper {
  private final CompiledFamily loaded;
  private final Map<String, String> classNames;
  private final Map<String, String> methodNames = new HashMap<>();
  private final Set<String> givenMethodNames = new HashSet<>();

  private PartNames(CompiledFamily loaded, Map<String, String> pairs) {
    super(ASM9);
    this.loaded = loaded;
    classNames = new HashMap<>(pairs);
  }

  /** {@code pairs} has the loaded name of each paired class. */
  static CompiledFamily fit(
      CompiledFamily compiled, CompiledFamily loaded, Map<String, String> pairs) {
    PartNames names = new PartNames(loaded, pairs);
    // A class sorts after the one that it is written in.
    new TreeSet<>(compiled.classes.keySet()).forEach(names::nameClass);
    for (ClassNode node : compiled.classes.values()) {
      node.methods.stream()
          .filter(NumberedParts::isNumbered)
          .forEach(method -> names.nameMethod(node, method));
    }
    Map<String, ClassNode> renamed = new TreeMap<>();
    for (ClassNode node : compiled.classes.values()) {
      ClassNode copy = new ClassNode();
      node.accept(new ClassRemapper(copy, names));
      renamed.put(copy.name, copy);
    }
    renamed.values().forEach(node -> names.reuseAccessConstructors(node, renamed.values()));
    return new CompiledFamily(renamed, Set.copyOf(pairs.values()));
  }

  private void nameClass(String name) {
    if (classNames.containsKey(name) || Nodes.familyOf(name).equals(name)) {
      return;
    }
    int last = name.lastIndexOf('$');
    String prefix = map(name.substring(0, last)) + "$";
    String own = name.substring(last + 1);
    String letters = own.replaceFirst("^\\d+", "");
    String free = prefix + own;
    for (int number = 1;
        !letters.equals(own)
            && (loaded.classes.containsKey(free) || classNames.containsValue(free));
        number++) {
      free = prefix + number + letters;
    }
    classNames.put(name, free);
  }

  private void nameMethod(ClassNode owner, MethodNode method) {
    ClassNode old = loaded.classes.get(map(owner.name));
    if (old == null) {
      return;
    }
    MethodNode same =
        NumberedParts.isLambda(method)
            ? null
            : old.methods.stream()
                .filter(
                    other ->
                        CompiledFamily.isAccessor(other)
                            && other.desc.equals(method.desc)
                            && !method.desc.matches(".*\\$\\d.*")
                            && CodeText.PLAIN.of(other).equals(CodeText.PLAIN.of(method)))
                .findFirst()
                .orElse(null);
    methodNames.put(
        owner.name + "." + Nodes.key(method),
        same != null ? same.name : freeName(old, method.name));
  }

  private String freeName(ClassNode old, String name) {
    Set<String> taken = old.methods.stream().map(method -> method.name).collect(Collectors.toSet());
    String free = name;
    for (int number = 0;
        taken.contains(free) || !givenMethodNames.add(old.name + "." + free);
        number++) {
      free = name.replaceFirst("\\d+$", "") + number;
    }
    return free;
  }

  /**
   * The last parameter of an access constructor is always null, and its type is any anonymous class
   * of the file.
   */
  private void reuseAccessConstructors(ClassNode node, Collection<ClassNode> family) {
    ClassNode old = loaded.classes.get(node.name);
    for (MethodNode method : node.methods) {
      for (MethodNode before :
          old != null && CompiledFamily.isAccessConstructor(method)
              ? old.methods
              : List.<MethodNode>of()) {
        if (CompiledFamily.isAccessConstructor(before)
            && withoutTag(before.desc).equals(withoutTag(method.desc))) {
          family.stream()
              .flatMap(each -> each.methods.stream())
              .flatMap(each -> Nodes.code(each).stream())
              .forEach(
                  instruction -> {
                    if (instruction instanceof MethodInsnNode call
                        && call.owner.equals(node.name)
                        && call.name.equals(method.name)
                        && call.desc.equals(method.desc)) {
                      call.desc = before.desc;
                    }
                  });
          method.desc = before.desc;
        }
      }
    }
  }

  private static List<Type> withoutTag(String descriptor) {
    List<Type> parameters = List.of(Type.getArgumentTypes(descriptor));
    return parameters.subList(0, parameters.size() - 1);
  }

  @Override
  public String map(String name) {
    return classNames.getOrDefault(name, name);
  }

  @Override
  public String mapMethodName(String owner, String name, String descriptor) {
    return methodNames.getOrDefault(owner + "." + name + descriptor, name);
  }

  /** A local class keeps its simple name. */
  @Override
  public String mapInnerClassName(String name, @Nullable String owner, String innerName) {
    return innerName;
  }
}
