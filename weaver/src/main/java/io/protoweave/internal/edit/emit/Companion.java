package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_STRICT;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.POP;

import io.protoweave.internal.edit.diff.Digests;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.emit.ClassOutput;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.SimpleRemapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * A generated class beside an edited one, which holds as static methods the code that the loaded
 * class has no room for. It is an ordinary class, because the JVM leaves hidden ones out of stack
 * traces. So it can never be unloaded, and its name is a hash of its content, which lets a patch
 * that is applied again reuse it.
 */
public final class Companion {
  /** The start of the name of the method that gives an older object an added field. */
  public static final String FIELD_INITIALISER = "initialise$";

  /** The name of the method that holds statements of a static initialiser. */
  public static final String STATIC_INITIALISER = "static$initialiser";

  private static final int NAME_DIGITS = 10;

  private final ClassNode host;
  private final ClassNode node = new ClassNode();

  /** A finished companion. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Written(String name, byte[] bytes) {}

  public Companion(ClassNode host) {
    this.host = host;
    node.visit(
        host.version,
        ACC_PUBLIC | ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC,
        host.name + SyntheticNames.GENERATED,
        null,
        Types.OBJECT_NAME,
        null);
    node.visitSource(host.sourceFile, host.sourceDebug);
  }

  /**
   * Returns the name of an added method in the companion. A static one must not clash with an
   * instance method.
   */
  public static String nameOf(MemberRef method, boolean isStatic) {
    return isStatic && method.descriptor().startsWith("(L" + method.owner() + ";")
        ? method.name() + "$static"
        : method.name();
  }

  /**
   * Returns the descriptor of an added method in the companion, where the receiver is the first
   * parameter.
   */
  public static String descriptorOf(MemberRef method, boolean isStatic) {
    return isStatic
        ? method.descriptor()
        : "(L" + method.owner() + ";" + method.descriptor().substring(1);
  }

  /**
   * Returns a handle of an added method of the host. It has a preliminary name for the class, which
   * {@link #rename} replaces.
   */
  Handle handleOf(MemberRef method, boolean isStatic) {
    return new Handle(
        H_INVOKESTATIC, node.name, nameOf(method, isStatic), descriptorOf(method, isStatic), false);
  }

  /** Adds a method of the host, whose code has been relinked for this class. */
  public void add(MethodNode method) {
    boolean isStatic = Bytecode.isStatic(method);
    MemberRef member = new MemberRef(host.name, method.name, method.desc);
    if (Nodes.is(method.access, ACC_SYNCHRONIZED)) {
      Monitors.wrap(host, method);
    }
    if (!isStatic) {
      // The JVM checks the receiver of an instance method, but not the argument of a static one.
      InsnList check = Bytecode.firstLine(method);
      check.add(
          Bytecode.of(
              new VarInsnNode(ALOAD, 0),
              new MethodInsnNode(
                  INVOKEVIRTUAL, Types.OBJECT_NAME, "getClass", "()Ljava/lang/Class;"),
              new InsnNode(POP)));
      method.instructions.insert(check);
    }
    method.access = ACC_PUBLIC | ACC_STATIC | (method.access & ACC_STRICT);
    method.name = nameOf(member, isStatic);
    method.desc = descriptorOf(member, isStatic);
    node.methods.add(method);
  }

  /** Adds a static method without code, which is to stand in for a method reference. */
  MethodNode newBridge(String descriptor) {
    MethodNode bridge =
        new MethodNode(
            ACC_PUBLIC | ACC_STATIC | ACC_SYNTHETIC,
            "reference$" + node.methods.size(),
            descriptor,
            null,
            null);
    node.methods.add(bridge);
    return bridge;
  }

  Handle handleOf(MethodNode bridge) {
    return new Handle(H_INVOKESTATIC, node.name, bridge.name, bridge.desc, false);
  }

  /** Finishes the class, or returns null if it has no methods. */
  public @Nullable Written write() {
    if (node.methods.isEmpty()) {
      return null;
    }
    String name = node.name + Digests.of(Nodes.write(node)).substring(0, NAME_DIGITS);
    return new Written(name, ClassOutput.write(rename(node, name)));
  }

  /** Returns a copy of a class in which its companion has its final name. */
  public ClassNode rename(ClassNode user, String name) {
    ClassNode renamed = new ClassNode();
    user.accept(new ClassRemapper(renamed, new SimpleRemapper(ASM9, node.name, name)));
    return renamed;
  }
}
