package io.protoweave.internal.edit.diff;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.internal.edit.diff.NumberedParts.Part;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Gives the {@link NumberedParts} of a new version the names that they have in the loaded one, so
 * that the two can be compared by name. A part that is really new keeps its name unless that is
 * taken.
 */
public final class Renumbering extends Remapper {
  private static final int SUFFIX_DIGITS = 7;

  private final Map<String, String> classNames = new HashMap<>();
  private final Map<Part, String> methodNames = new HashMap<>();

  private Renumbering() {
    super(ASM9);
  }

  /**
   * Returns the classes of one source file, renamed.
   *
   * @param loaded the loaded version of the file's classes
   * @param isTaken whether the JVM has, or can load, another class of that name
   * @param digest identifies the new version, so that applying it again gives the same names
   */
  public static Map<String, ClassNode> align(
      Map<String, ClassNode> loaded,
      Map<String, ClassNode> wanted,
      Predicate<String> isTaken,
      String digest) {
    NumberedParts parts = new NumberedParts(wanted);
    Map<Part, Part> pairs = PartMatcher.match(new NumberedParts(loaded), parts);
    String suffix = Integer.toString(Integer.parseInt(digest.substring(0, SUFFIX_DIGITS), 16));
    Renumbering names = new Renumbering();
    for (Part part : parts.all()) {
      Part old = pairs.get(part);
      if (part.key() == null) {
        boolean clashes = loaded.containsKey(part.owner()) || isTaken.test(part.owner());
        names.classNames.put(
            part.owner(),
            old != null ? old.owner() : clashes ? part.owner() + "$" + suffix : part.owner());
      } else {
        names.nameMethod(part, old, parts, loaded.get(names.mapType(part.owner())));
      }
    }
    Map<String, ClassNode> aligned = new LinkedHashMap<>();
    for (ClassNode node : wanted.values()) {
      ClassNode renamed = new ClassNode();
      node.accept(new ClassRemapper(renamed, names));
      aligned.put(renamed.name, renamed);
    }
    aligned
        .values()
        .forEach(node -> alignAccessConstructors(node, loaded.get(node.name), aligned.values()));
    return aligned;
  }

  private void nameMethod(
      Part part, @Nullable Part old, NumberedParts parts, @Nullable ClassNode loadedOwner) {
    String name = nameIn(old != null ? old : part);
    if (old == null && loadedOwner != null && !NumberedParts.isLambda(parts.method(part))) {
      // Other classes find an added accessor by name, also once a later patch has added another.
      name =
          "access$$"
              + Digests.of(parts.content(part) + CodeText.PLAIN.of(parts.method(part)))
                  .substring(0, SUFFIX_DIGITS);
      // javac may write the same accessor twice.
      while (methodNames.containsValue(name)) {
        name += "$0";
      }
    }
    Set<String> taken =
        old != null || loadedOwner == null
            ? Set.of()
            : loadedOwner.methods.stream().map(method -> method.name).collect(Collectors.toSet());
    while (taken.contains(name)) {
      name += "$0";
    }
    methodNames.put(part, name);
  }

  private static String nameIn(Part part) {
    String key = requireNonNull(part.key());
    return key.substring(0, key.indexOf('('));
  }

  /**
   * Before Java 11, javac reaches a private constructor through a synthetic one. That has an extra
   * parameter, which is always null, and whose type is any anonymous class of the file.
   */
  private static void alignAccessConstructors(
      ClassNode node, @Nullable ClassNode old, Collection<ClassNode> family) {
    for (MethodNode method : old == null ? List.<MethodNode>of() : node.methods) {
      for (MethodNode before :
          isAccessConstructor(method) ? requireNonNull(old).methods : List.<MethodNode>of()) {
        if (isAccessConstructor(before)
            && withoutTag(before.desc).equals(withoutTag(method.desc))) {
          redirect(family, node.name, method.desc, before.desc);
          method.desc = before.desc;
        }
      }
    }
  }

  private static boolean isAccessConstructor(MethodNode method) {
    return method.name.equals(Nodes.CONSTRUCTOR)
        && Nodes.is(method.access, ACC_SYNTHETIC)
        && method.desc.matches(".*\\$\\d+;\\)V");
  }

  private static List<Type> withoutTag(String descriptor) {
    List<Type> parameters = List.of(Type.getArgumentTypes(descriptor));
    return parameters.subList(0, parameters.size() - 1);
  }

  private static void redirect(Collection<ClassNode> family, String owner, String from, String to) {
    for (ClassNode node : family) {
      for (MethodNode method : node.methods) {
        for (AbstractInsnNode instruction : method.instructions) {
          if (instruction instanceof MethodInsnNode call
              && call.owner.equals(owner)
              && call.name.equals(Nodes.CONSTRUCTOR)
              && call.desc.equals(from)) {
            call.desc = to;
          }
        }
      }
    }
  }

  @Override
  public String map(String name) {
    return classNames.getOrDefault(name, name);
  }

  @Override
  public String mapMethodName(String owner, String name, String descriptor) {
    return methodNames.getOrDefault(new Part(owner, name + descriptor), name);
  }

  /** A local class keeps its simple name. */
  @Override
  public String mapInnerClassName(String name, @Nullable String owner, String innerName) {
    return innerName;
  }
}
