package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Keeps the code that another agent wraps around a hook from running twice.
 *
 * <p>An agent whose transformer runs after ours puts its entry and exit code around the hook. A
 * layer that enters the real method again would pass through that code a second time, so a span
 * would be opened twice, or a spy would count two calls. Such a method is therefore rewritten once
 * more, after the other agent:
 *
 * <pre>{@code
 * if (REENTERS()) { the body alone } else { the other agent's code, the hook and the body }
 * }</pre>
 */
public final class OuterAgentBypass {
  private OuterAgentBypass() {}

  /**
   * Adds the bypass to one method of {@code theirs} if it needs one, and returns whether it did.
   *
   * @param theirs the class as the other agent left it
   * @param ours the class as we left it
   * @param bodies the class without its hooks
   */
  public static boolean add(ClassNode theirs, ClassNode ours, ClassNode bodies, String key) {
    MethodNode method = Bytecode.findBody(theirs, key);
    MethodNode hooked = Bytecode.findBody(ours, key);
    MethodNode body = Bytecode.findBody(bodies, key);
    if (method == null || hooked == null || body == null || !isWrapped(method, hooked)) {
      return false;
    }
    LabelNode outer = new LabelNode();
    InsnList code =
        Bytecode.of(
            SiteSpec.of(SiteKind.REENTERS, NOP, Bytecode.ref(theirs.name, method))
                .instruction(Type.BOOLEAN_TYPE, List.of()),
            new JumpInsnNode(IFEQ, outer));
    code.add(body.instructions);
    code.add(outer);
    if (Bytecode.needsFrames(theirs)) {
      code.add(FrameEditor.of(FrameEditor.entries(Bytecode.inputs(theirs.name, method))));
      // The other agent's code may start with a frame, and two frames cannot share an offset.
      code.add(new InsnNode(NOP));
    }
    method.instructions.insert(code);
    method.tryCatchBlocks.addAll(body.tryCatchBlocks);
    if (method.localVariables != null && body.localVariables != null) {
      method.localVariables.addAll(body.localVariables);
    }
    method.maxLocals = Math.max(method.maxLocals, body.maxLocals);
    return true;
  }

  /**
   * A layer on a marked class runs the private copy of the body, and needs no bypass. But the copy
   * has the method's name, so an agent that matches by name has wrapped it too. This undoes that,
   * and returns whether it had to.
   */
  public static boolean restoreCopy(ClassNode theirs, ClassNode ours, String key) {
    String copyKey = SyntheticNames.bodyDescriptor(key);
    MethodNode method = Bytecode.findBody(theirs, copyKey);
    MethodNode copy = Bytecode.findBody(ours, copyKey);
    if (method == null || copy == null || upToFirstReturn(method).equals(upToFirstReturn(copy))) {
      return false;
    }
    theirs.methods.set(theirs.methods.indexOf(method), copy);
    return true;
  }

  /**
   * Whether the method still has the hook, but differs before or at the hook's own return. Changes
   * further inside the body run once as it is.
   */
  private static boolean isWrapped(MethodNode method, MethodNode hooked) {
    return Unweaver.isWoven(method) && !upToFirstReturn(method).equals(upToFirstReturn(hooked));
  }

  private static List<Integer> upToFirstReturn(MethodNode method) {
    List<Integer> opcodes = new ArrayList<>();
    for (AbstractInsnNode instruction : method.instructions) {
      if (Bytecode.isReturn(instruction)) {
        break;
      }
      if (instruction.getOpcode() >= 0) {
        opcodes.add(instruction.getOpcode());
      }
    }
    return opcodes;
  }
}
