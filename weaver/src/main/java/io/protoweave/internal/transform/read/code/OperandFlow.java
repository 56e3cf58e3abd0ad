package io.protoweave.internal.transform.read.code;

import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.SWAP;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.AnalyzerAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.SourceInterpreter;
import org.objectweb.asm.tree.analysis.SourceValue;

/**
 * A data-flow analysis of a method's operand stack: which instruction produces each value, and
 * which ones consume it.
 */
public final class OperandFlow {
  private final MethodNode method;
  private final Frame<SourceValue>[] frames;
  private final Map<AbstractInsnNode, List<SourceValue>> operands = new HashMap<>();
  private final Map<AbstractInsnNode, List<AbstractInsnNode>> users = new HashMap<>();
  private final Map<AbstractInsnNode, Type> topTypes = new HashMap<>();

  OperandFlow(String owner, MethodNode method) {
    this.method = method;
    Sources sources = new Sources();
    try {
      frames = new Analyzer<>(sources).analyze(owner, method);
      AnalyzerAdapter verifier =
          new AnalyzerAdapter(owner, method.access, method.name, method.desc, null);
      for (AbstractInsnNode instruction : method.instructions) {
        topTypes.put(instruction, top(verifier.stack));
        instruction.accept(verifier);
        recordOperands(instruction, sources);
      }
    } catch (AnalyzerException e) {
      throw new IllegalArgumentException(owner + "." + method.name + " has invalid code", e);
    }
  }

  /** Whether an instruction's receiver is {@code this}. */
  public static boolean isOnThis(String owner, MethodNode method, AbstractInsnNode instruction) {
    return new OperandFlow(owner, method).producer(instruction, 0) instanceof VarInsnNode variable
        && variable.var == 0;
  }

  /**
   * Returns the next instruction, skipping labels and line numbers. Returns null if the code ends,
   * or if a stack map frame, which marks a jump target, comes first.
   */
  public static @Nullable AbstractInsnNode next(AbstractInsnNode instruction) {
    AbstractInsnNode next = instruction.getNext();
    while (next != null && next.getOpcode() < 0 && !(next instanceof FrameNode)) {
      next = next.getNext();
    }
    return next instanceof FrameNode ? null : next;
  }

  public static int line(AbstractInsnNode instruction) {
    for (AbstractInsnNode at = instruction; at != null; at = at.getPrevious()) {
      if (at instanceof LineNumberNode number) {
        return number.line;
      }
    }
    return 0;
  }

  /** Returns the depth of the operand stack before an instruction, or -1 if it is unreachable. */
  int depth(AbstractInsnNode instruction) {
    Frame<SourceValue> frame = frames[method.instructions.indexOf(instruction)];
    return frame == null ? -1 : frame.getStackSize();
  }

  int operandCount(AbstractInsnNode instruction) {
    return operands.getOrDefault(instruction, List.of()).size();
  }

  /**
   * Returns the instruction that produces an operand, or null unless exactly one does. Operand 0 is
   * the deepest on the operand stack, such as a call's receiver.
   */
  @Nullable AbstractInsnNode producer(AbstractInsnNode instruction, int operand) {
    List<SourceValue> taken = operands.getOrDefault(instruction, List.of());
    Set<AbstractInsnNode> producers = operand < taken.size() ? taken.get(operand).insns : Set.of();
    return producers.size() == 1 ? producers.iterator().next() : null;
  }

  /** Returns the instructions that consume a value or a duplicate of it, in order, once per use. */
  List<AbstractInsnNode> users(AbstractInsnNode producer) {
    return users.getOrDefault(producer, List.of());
  }

  /** Returns the reference type that the verifier sees on top of the stack, else {@code Object}. */
  Type topType(AbstractInsnNode instruction) {
    return topTypes.getOrDefault(instruction, Types.OBJECT);
  }

  private static Type top(@Nullable List<Object> stack) {
    Object top = stack == null || stack.isEmpty() ? null : stack.get(stack.size() - 1);
    if (top instanceof String name) {
      return Type.getObjectType(name);
    }
    return Opcodes.NULL.equals(top) ? Types.NULL : Types.OBJECT;
  }

  private void recordOperands(AbstractInsnNode instruction, Sources sources)
      throws AnalyzerException {
    Frame<SourceValue> before = frames[method.instructions.indexOf(instruction)];
    if (before == null || instruction.getOpcode() < 0 || shuffles(instruction)) {
      return;
    }
    List<SourceValue> taken = new ArrayList<>();
    new Frame<SourceValue>(before) {
      @Override
      public SourceValue pop() {
        SourceValue value = super.pop();
        taken.add(0, value);
        return value;
      }
    }.execute(instruction, sources);
    operands.put(instruction, taken);
    for (SourceValue value : taken) {
      for (AbstractInsnNode producer : value.insns) {
        users.putIfAbsent(producer, new ArrayList<>());
        users(producer).add(instruction);
      }
    }
  }

  private static boolean shuffles(AbstractInsnNode instruction) {
    return instruction.getOpcode() >= DUP && instruction.getOpcode() <= SWAP;
  }

  /** Treats a duplicate as the value itself. */
  private static final class Sources extends SourceInterpreter {
    Sources() {
      super(ASM9);
    }

    @Override
    public SourceValue copyOperation(AbstractInsnNode instruction, SourceValue value) {
      return shuffles(instruction) ? value : super.copyOperation(instruction, value);
    }
  }
}
