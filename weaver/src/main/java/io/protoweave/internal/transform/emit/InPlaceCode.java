package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.DSTORE;
import static org.objectweb.asm.Opcodes.DUP_X2;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.LSTORE;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.SWAP;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Adds code around a method's body, and leaves the body's own instructions and variables alone. */
public final class InPlaceCode {
  private InPlaceCode() {}

  /**
   * Returns instructions that load the method's first inputs as they were at entry. An input that
   * the body assigns is kept in a new local variable, and the code for that is added to {@code
   * entry}.
   *
   * @param count how many inputs are wanted, with the receiver if there is one
   */
  static List<VarInsnNode> inputsAtExit(
      String owner, MethodNode method, int count, InsnList entry) {
    BitSet assigned = assignedLocals(method);
    List<VarInsnNode> loads = new ArrayList<>();
    int local = 0;
    for (Type type : Bytecode.inputs(owner, method).subList(0, count)) {
      VarInsnNode load = new VarInsnNode(type.getOpcode(ILOAD), local);
      boolean isLost =
          !assigned.get(local, local + type.getSize()).isEmpty()
              || isDroppedByAFrame(method, local);
      loads.add(isLost ? saveOnEntry(method, entry, load, type) : load);
      local += type.getSize();
    }
    return loads;
  }

  private static BitSet assignedLocals(MethodNode method) {
    BitSet assigned = new BitSet();
    for (AbstractInsnNode instruction : method.instructions) {
      int opcode = instruction.getOpcode();
      if (instruction instanceof IincInsnNode increment) {
        assigned.set(increment.var);
      } else if (instruction instanceof VarInsnNode store && opcode >= ISTORE && opcode <= ASTORE) {
        assigned.set(store.var, store.var + (opcode == LSTORE || opcode == DSTORE ? 2 : 1));
      }
    }
    return assigned;
  }

  /** An optimiser may leave a variable out of the frames once the body has no more use for it. */
  private static boolean isDroppedByAFrame(MethodNode method, int local) {
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof FrameNode frame
          && Opcodes.TOP.equals(FrameEditor.localAt(frame, local))) {
        return true;
      }
    }
    return false;
  }

  /** Has {@code entry} store a value in a new local, and returns the instruction that loads it. */
  public static VarInsnNode saveOnEntry(
      MethodNode method, InsnList entry, AbstractInsnNode value, Type type) {
    int local = FrameEditor.addLocal(method, FrameEditor.entries(List.of(type)).get(0));
    method.maxLocals += type.getSize() - 1;
    entry.add(Bytecode.of(value, new VarInsnNode(type.getOpcode(ISTORE), local)));
    return new VarInsnNode(type.getOpcode(ILOAD), local);
  }

  /**
   * Puts a copy of code without jumps before each return. The copies are outside the method's
   * {@code try} blocks, so the body cannot catch what they throw.
   */
  public static void beforeReturns(MethodNode method, InsnList exit) {
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (Bytecode.isReturn(instruction)) {
        LabelNode start = new LabelNode();
        LabelNode end = new LabelNode();
        method.instructions.insertBefore(instruction, start);
        for (AbstractInsnNode added : exit) {
          method.instructions.insertBefore(instruction, added.clone(Map.of()));
        }
        method.instructions.insert(instruction, end);
        uncover(method, start, end);
      }
    }
  }

  /** Splits each {@code try} block that covers a range, and keeps the order of the handlers. */
  private static void uncover(MethodNode method, LabelNode start, LabelNode end) {
    InsnList code = method.instructions;
    List<TryCatchBlockNode> blocks = new ArrayList<>();
    for (TryCatchBlockNode block : method.tryCatchBlocks) {
      if (code.indexOf(block.start) < code.indexOf(start)
          && code.indexOf(end) < code.indexOf(block.end)) {
        addUnlessEmpty(
            blocks, new TryCatchBlockNode(block.start, start, block.handler, block.type));
        addUnlessEmpty(blocks, new TryCatchBlockNode(end, block.end, block.handler, block.type));
      } else {
        blocks.add(block);
      }
    }
    method.tryCatchBlocks = blocks;
  }

  private static void addUnlessEmpty(List<TryCatchBlockNode> blocks, TryCatchBlockNode block) {
    for (AbstractInsnNode at = block.start; !at.equals(block.end); at = at.getNext()) {
      if (at.getOpcode() >= 0) {
        blocks.add(block);
        return;
      }
    }
  }

  /** Moves the reference on top of the operand stack beneath a result, which may be void. */
  static InsnList sinkBeneath(Type result) {
    return switch (result.getSize()) {
      case 0 -> new InsnList();
      case 1 -> Bytecode.of(new InsnNode(SWAP));
      default -> Bytecode.of(new InsnNode(DUP_X2), new InsnNode(POP));
    };
  }
}
