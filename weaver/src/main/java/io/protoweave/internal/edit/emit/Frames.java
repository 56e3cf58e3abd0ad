package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.V1_6;

import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Computes stack map frames from descriptions of classes, for code that has been put together from
 * pieces.
 */
public final class Frames extends ClassWriter {
  private final Members members;

  private Frames(Members members) {
    super(COMPUTE_FRAMES);
    this.members = members;
  }

  static int majorVersion(ClassNode node) {
    return node.version & 0xffff;
  }

  static boolean areNeededIn(ClassNode node) {
    return majorVersion(node) >= V1_6;
  }

  /** Returns a copy of a method that fits into the class: with frames if its version has them. */
  public static MethodNode compute(Members members, ClassNode owner, MethodNode method) {
    ClassWriter writer = areNeededIn(owner) ? new Frames(members) : new ClassWriter(COMPUTE_MAXS);
    writer.visit(owner.version, owner.access, owner.name, null, owner.superName, null);
    method.accept(writer);
    return Nodes.read(writer.toByteArray()).methods.get(0);
  }

  @Override
  protected String getCommonSuperClass(String first, String second) {
    // The verifier takes an interface for Object.
    return members.ancestry(first).stream()
        .filter(type -> !type.isInterface() && members.isSubtype(second, type.name()))
        .map(ClassInfo::name)
        .findFirst()
        .orElse(Types.OBJECT_NAME);
  }
}
