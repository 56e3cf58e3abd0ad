package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.IRETURN;

import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Writes methods that only pass a call on. The relinker then leads them to added methods where
 * necessary.
 */
public final class Forwarders {
  private Forwarders() {}

  /**
   * Returns what takes the place of a removed override: a call of the method that the class now
   * inherits. It is null if the class inherits none, and the old code then stays for those who
   * still call it.
   */
  public static @Nullable MethodNode forRemoved(
      Members wanted, ClassNode owner, MethodNode removed) {
    MethodInfo inherited =
        Nodes.is(removed.access, ACC_STATIC | ACC_PRIVATE | ACC_ABSTRACT | ACC_NATIVE)
            ? null
            : wanted.method(new MemberRef(owner.name, removed.name, removed.desc));
    if (inherited == null || inherited.is(ACC_ABSTRACT | ACC_STATIC | ACC_PRIVATE)) {
      return null;
    }
    return toSuper(wanted, owner, removed.access, inherited);
  }

  /** Returns an override that calls an inherited method. */
  public static MethodNode toSuper(
      Members wanted, ClassNode owner, int access, MethodInfo inherited) {
    MethodInfo above =
        wanted.method(new MemberRef(owner.superName, inherited.name(), inherited.descriptor()));
    String through =
        above != null && above.isSame(inherited)
            ? owner.superName
            : owner.interfaces.stream()
                .filter(name -> wanted.isSubtype(name, inherited.owner()))
                .findFirst()
                .orElse(owner.superName);
    MethodNode method =
        new MethodNode(access, inherited.name(), inherited.descriptor(), null, null);
    method.instructions.add(Bytecode.load(Bytecode.inputs(owner.name, method), 0));
    method.instructions.add(
        new MethodInsnNode(
            INVOKESPECIAL, through, method.name, method.desc, !through.equals(owner.superName)));
    method.instructions.add(new InsnNode(inherited.returnType().getOpcode(IRETURN)));
    method.maxLocals = Type.getArgumentsAndReturnSizes(method.desc) >> 2;
    return method;
  }

  /** Whether a method does nothing but call the one that it overrides. */
  public static boolean onlyCallsSuper(ClassNode owner, MethodNode method) {
    List<AbstractInsnNode> code = Nodes.code(method);
    AbstractInsnNode[] loads = Bytecode.load(Bytecode.inputs(owner.name, method), 0).toArray();
    if (code.size() != loads.length + 2 || Nodes.is(method.access, ACC_SYNCHRONIZED)) {
      return false;
    }
    for (int i = 0; i < loads.length; i++) {
      if (!(code.get(i) instanceof VarInsnNode load) || load.var != ((VarInsnNode) loads[i]).var) {
        return false;
      }
    }
    return code.get(loads.length) instanceof MethodInsnNode call
        && call.getOpcode() == INVOKESPECIAL
        && call.owner.equals(owner.superName)
        && Nodes.key(method).equals(call.name + call.desc);
  }
}
