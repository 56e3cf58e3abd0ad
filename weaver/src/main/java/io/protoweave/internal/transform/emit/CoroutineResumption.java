package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.IFLT;
import static org.objectweb.asm.Opcodes.INSTANCEOF;

import io.protoweave.internal.transform.read.KotlinMethod;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Makes the resumptions of a Kotlin suspend function bypass its stack, so that a layer runs once
 * for each call.
 *
 * <p>Kotlin resumes a function by calling it again, with null or zero for each argument and with
 * the function's own continuation, whose {@code label} then has the sign bit set. The function
 * starts by testing for that, and the hook repeats the test.
 */
final class CoroutineResumption {
  private static final String LABEL = "label";

  private CoroutineResumption() {}

  /**
   * Returns code that jumps to {@code resuming} on a resumption, and otherwise falls through.
   * Returns null if the method is never called to resume.
   *
   * @param locals the frame's local variables where the code is to go
   */
  static @Nullable InsnList jumpIfResuming(
      ClassNode owner, MethodNode method, LabelNode resuming, List<Object> locals) {
    int last = Bytecode.size(Bytecode.inputs(owner.name, method)) - 1;
    String continuation =
        method.desc.endsWith(KotlinMethod.SUSPEND_SUFFIX) ? continuationClass(method, last) : null;
    if (continuation == null) {
      return null;
    }
    LabelNode newCall = new LabelNode();
    return Bytecode.of(
        new VarInsnNode(ALOAD, last),
        new TypeInsnNode(INSTANCEOF, continuation),
        new JumpInsnNode(IFEQ, newCall),
        new VarInsnNode(ALOAD, last),
        new TypeInsnNode(CHECKCAST, continuation),
        new FieldInsnNode(GETFIELD, continuation, LABEL, "I"),
        new JumpInsnNode(IFLT, resuming),
        newCall,
        FrameEditor.of(locals));
  }

  /** Finds the class that the method tests its last argument for, and whose label it then reads. */
  private static @Nullable String continuationClass(MethodNode method, int last) {
    String tested = null;
    for (AbstractInsnNode instruction : method.instructions) {
      if (tested == null
          && instruction.getOpcode() == INSTANCEOF
          && instruction.getPrevious() instanceof VarInsnNode argument
          && argument.var == last) {
        tested = ((TypeInsnNode) instruction).desc;
      } else if (instruction instanceof FieldInsnNode field
          && field.owner.equals(tested)
          && field.name.equals(LABEL)) {
        return tested;
      }
    }
    return null;
  }
}
