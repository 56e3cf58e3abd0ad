package io.protoweave.internal.hotfix;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.live.EditPatch;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.signature.SignatureReader;
import org.objectweb.asm.signature.SignatureVisitor;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Collects the class files that javac needs to compile a patch. A class loader cannot list its
 * classes, so this starts from candidate names found in the sources and follows supertypes and
 * signatures, breadth first.
 */
public final class ClassCollector {
  private static final int MOST_CLASSES = 20_000;

  private final ClassPool pool;
  private final @Nullable Set<String> identifiers;
  private final Map<String, byte[]> found = new HashMap<>();
  private final Set<String> seen = new HashSet<>();
  private final Deque<String> unvisited = new ArrayDeque<>();

  private ClassCollector(ClassPool pool, @Nullable Set<String> identifiers) {
    this.pool = pool;
    this.identifiers = identifiers;
  }

  /**
   * Returns class files by internal name, leaving out the JDK's. A class that a patch edits is
   * given as it now behaves.
   *
   * @param identifiers the identifiers in the sources; members with these names are followed, as
   *     are constructors and abstract methods. If this is null, all members are followed
   */
  public static Map<String, byte[]> collect(
      ClassLoader context, Collection<String> names, @Nullable Set<String> identifiers) {
    return PatchLoader.reading(
        EditPatch.wantedClasses(context),
        context,
        pool -> new ClassCollector(pool, identifiers).collect(names));
  }

  private Map<String, byte[]> collect(Collection<String> names) {
    names.forEach(this::add);
    while (!unvisited.isEmpty()) {
      if (found.size() == MOST_CLASSES) {
        throw new WeaveException(
            "Compiling the patch would take over "
                + MOST_CLASSES
                + " of the target's classes.\n  Compile it with your build, and apply the class files.");
      }
      visit(unvisited.remove());
    }
    return found;
  }

  private void add(String name) {
    if (!Types.isJdk(name) && seen.add(name)) {
      unvisited.add(name);
    }
  }

  private void visit(String name) {
    byte[] bytes = pool.bytes(name);
    if (bytes == null
        || ClassLoader.getPlatformClassLoader().getResource(name + ".class") != null) {
      return;
    }
    ClassNode node = new ClassNode();
    ConstantPool.openAnyVersion(bytes).accept(node, ClassReader.SKIP_CODE);
    // A case-insensitive file system returns Shop.class for a candidate such as the variable shop.
    if (!node.name.equals(name)) {
      return;
    }
    found.put(name, bytes);
    add(requireNonNull(node.superName));
    node.interfaces.forEach(this::add);
    addSignature(node.signature);
    if (node.permittedSubclasses != null) {
      node.permittedSubclasses.forEach(this::add);
    }
    for (InnerClassNode inner : node.innerClasses) {
      if (inner.outerName != null && (inner.name.equals(name) || isNamed(inner.innerName))) {
        add(inner.outerName);
        add(inner.name);
      }
    }
    addMembers(node);
  }

  private void addMembers(ClassNode node) {
    for (FieldNode field : node.fields) {
      if (isNamed(field.name)) {
        addSignature("()" + (field.signature == null ? field.desc : field.signature));
      }
    }
    for (MethodNode method : node.methods) {
      // Lambdas, loops and try-with-resources use abstract methods without naming them.
      if (isNamed(method.name)
          || method.name.equals("<init>")
          || (method.access & ACC_ABSTRACT) != 0) {
        addSignature(method.desc);
        addSignature(method.signature);
        method.exceptions.forEach(this::add);
      }
    }
  }

  private boolean isNamed(String member) {
    return identifiers == null || identifiers.contains(member);
  }

  private void addSignature(@Nullable String signature) {
    if (signature != null) {
      new SignatureReader(signature)
          .accept(
              new SignatureVisitor(ASM9) {
                @Override
                public void visitClassType(String name) {
                  add(name);
                }
              });
    }
  }
}
