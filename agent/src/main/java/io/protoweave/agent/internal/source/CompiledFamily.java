package io.protoweave.agent.internal.source;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.NumberedParts;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.commons.MethodRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A class family in tree form, with its <em>parts</em>: the lambda bodies, accessors and local,
 * anonymous and synthetic classes, which exist only for the code that uses them.
 */
final class CompiledFamily {
  final Map<String, ClassNode> classes;

  /**
   * The anonymous classes that are merged member by member, as named classes are, and so are no
   * parts.
   */
  private final Set<String> paired;

  private final CodeText text;

  /** A class, or with a {@code key} one of its methods. */
  record Part(String owner, @Nullable String key) {}

  CompiledFamily(Map<String, ClassNode> classes, Set<String> paired) {
    this.classes = classes;
    this.paired = paired;
    text = CodeText.within(classes.values());
  }

  boolean isPart(String name) {
    int last = name.lastIndexOf('$');
    if (Nodes.familyOf(name).equals(name) || paired.contains(name) || last == name.length() - 1) {
      return false;
    }
    return Character.isDigit(name.charAt(last + 1)) || isPart(name.substring(0, last));
  }

  /** The body of a serialisable lambda is a part too, although it is not numbered. */
  static boolean isPart(MethodNode method) {
    return NumberedParts.isNumbered(method)
        || isAccessor(method)
        || (Nodes.is(method.access, ACC_SYNTHETIC) && method.name.startsWith("lambda$"))
        || isAccessConstructor(method);
  }

  /** An accessor that an earlier patch has added is named by a hash. */
  static boolean isAccessor(MethodNode method) {
    return Nodes.is(method.access, ACC_SYNTHETIC)
        && method.name.matches("access\\$(\\d+|\\$\\p{XDigit}+)");
  }

  /**
   * Before Java 11, javac reaches a private constructor through a synthetic one with a further
   * parameter.
   */
  static boolean isAccessConstructor(MethodNode method) {
    return method.name.equals(Nodes.CONSTRUCTOR)
        && Nodes.is(method.access, ACC_SYNTHETIC)
        && method.desc.matches(".*\\$\\d+;\\)V");
  }

  static boolean hasStub(MethodNode method) {
    return Nodes.code(method).stream()
        .anyMatch(
            instruction ->
                instruction instanceof LdcInsnNode load && StubbedText.STUB.equals(load.cst));
  }

  @Nullable MethodNode method(String owner, String key) {
    ClassNode node = classes.get(owner);
    return node == null ? null : Nodes.method(node, key);
  }

  /** Returns a method part itself, or the methods of a class that are no parts of their own. */
  List<MethodNode> methodsOf(Part part) {
    ClassNode owner = requireNonNull(classes.get(part.owner()));
    return part.key() == null
        ? owner.methods.stream().filter(method -> !isPart(method)).toList()
        : List.of(requireNonNull(Nodes.method(owner, part.key())));
  }

  /** Returns the parts that some code uses, also through other parts. */
  List<Part> partsOf(MethodNode method) {
    return new Walk(method).parts;
  }

  /**
   * Returns a text that is equal for two methods whose code and parts are equal, whatever the parts
   * are called.
   */
  String contentOf(MethodNode method) {
    return new Walk(method).content.toString();
  }

  /** Visits a method and its parts, and names each part by the order in which it is first used. */
  private final class Walk extends Remapper {
    final List<Part> parts = new ArrayList<>();
    final StringBuilder content = new StringBuilder();

    Walk(MethodNode start) {
      super(ASM9);
      write(start);
      for (int next = 0; next < parts.size(); next++) {
        Part part = parts.get(next);
        ClassNode owner = requireNonNull(classes.get(part.owner()));
        if (part.key() == null && Nodes.is(owner.access, ACC_SYNTHETIC)) {
          // A table for switches depends on the other methods. The text of a switch names its cases
          // instead.
          continue;
        }
        if (part.key() == null) {
          content
              .append(map(owner.superName))
              .append(owner.interfaces.stream().map(this::map).toList());
          owner.fields.forEach(
              field ->
                  content
                      .append(field.access)
                      .append(field.name)
                      .append(mapDesc(field.desc))
                      .append(field.value));
        }
        for (MethodNode method : methodsOf(part)) {
          content.append(method.access).append(mapMethodName(owner.name, method.name, method.desc));
          write(method);
        }
      }
    }

    private void write(MethodNode method) {
      MethodNode renamed = new MethodNode(method.access, method.name, method.desc, null, null);
      method.accept(new MethodRemapper(renamed, this));
      content.append(mapMethodDesc(method.desc)).append('\n').append(text.of(renamed));
    }

    @Override
    public String map(String name) {
      ClassNode node = classes.get(name);
      if (node == null || !isPart(name)) {
        return name;
      }
      String numbered = nameOf(new Part(name, null));
      return Nodes.is(node.access, ACC_SYNTHETIC) ? name : numbered;
    }

    @Override
    public String mapMethodName(String owner, String name, String descriptor) {
      MethodNode method = method(owner, name + descriptor);
      return method != null && isPart(method) ? nameOf(new Part(owner, name + descriptor)) : name;
    }

    private String nameOf(Part part) {
      if (!parts.contains(part)) {
        parts.add(part);
      }
      return "#" + parts.indexOf(part);
    }
  }
}
