package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.IASTORE;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.SASTORE;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicInterpreter;
import org.objectweb.asm.tree.analysis.BasicValue;
import org.objectweb.asm.tree.analysis.Frame;

/**
 * A run of a method's instructions that starts and ends with an empty operand stack, and that no
 * jump enters or leaves. It is about one statement at the top level of the source.
 */
public record Statement(MethodNode method, List<AbstractInsnNode> code) {
  /** Splits a method, and leaves out its final {@code return}. */
  public static List<Statement> split(String owner, MethodNode method) {
    List<AbstractInsnNode> code = Nodes.code(method);
    BitSet cuts = stackIsEmpty(owner, method, code);
    Map<AbstractInsnNode, Integer> places = new HashMap<>();
    code.forEach(instruction -> places.put(instruction, places.size()));
    ToIntFunction<LabelNode> place = label -> places.getOrDefault(Nodes.real(label), code.size());
    int end =
        !code.isEmpty() && code.get(code.size() - 1).getOpcode() == RETURN
            ? code.size() - 1
            : code.size();
    for (int at = 0; at < end; at++) {
      for (LabelNode label : Nodes.targets(code.get(at))) {
        int target = place.applyAsInt(label);
        cuts.clear(Math.min(at, target) + 1, target > at ? target : at + 1);
      }
      if (code.get(at).getOpcode() == RETURN) {
        cuts.clear(at + 1, end);
      }
    }
    for (TryCatchBlockNode block : method.tryCatchBlocks) {
      int handler = place.applyAsInt(block.handler);
      cuts.clear(
          Math.min(place.applyAsInt(block.start), handler) + 1,
          Math.max(place.applyAsInt(block.end), handler + 1));
    }
    return cut(method, code.subList(0, end), cuts);
  }

  /** Splits a method wherever its operand stack is empty, also inside loops and branches. */
  public static List<Statement> steps(String owner, MethodNode method) {
    List<AbstractInsnNode> code = Nodes.code(method);
    return cut(method, code, stackIsEmpty(owner, method, code));
  }

  private static List<Statement> cut(MethodNode method, List<AbstractInsnNode> code, BitSet cuts) {
    List<Statement> statements = new ArrayList<>();
    for (int start = 0; start < code.size(); ) {
      int next = cuts.nextSetBit(start + 1);
      int end = next < 0 ? code.size() : Math.min(next, code.size());
      statements.add(new Statement(method, code.subList(start, end)));
      start = end;
    }
    return statements;
  }

  private static BitSet stackIsEmpty(String owner, MethodNode method, List<AbstractInsnNode> code) {
    try {
      Frame<BasicValue>[] frames = new Analyzer<>(new BasicInterpreter()).analyze(owner, method);
      BitSet empty = new BitSet();
      for (int at = 0; at < code.size(); at++) {
        Frame<BasicValue> frame = frames[method.instructions.indexOf(code.get(at))];
        empty.set(at, frame != null && frame.getStackSize() == 0);
      }
      return empty;
    } catch (AnalyzerException e) {
      throw new WeaveException(
          "The code of "
              + Types.spell(owner)
              + "."
              + method.name
              + " is malformed: "
              + e.getMessage()
              + "\n  Compile it again.",
          e);
    }
  }

  public AbstractInsnNode first() {
    return code.get(0);
  }

  public AbstractInsnNode last() {
    return code.get(code.size() - 1);
  }

  /** Whether it has a jump, so that some of it may not run. */
  boolean branches() {
    return code.stream().anyMatch(instruction -> !Nodes.targets(instruction).isEmpty());
  }

  /** Whether it calls a method for its effect, or stores into an array or an object. */
  public boolean endsInAnEffect() {
    int opcode = last().getOpcode();
    return last() instanceof MethodInsnNode
        || opcode == POP
        || opcode == POP2
        || opcode == PUTFIELD
        || (opcode >= IASTORE && opcode <= SASTORE);
  }

  /**
   * Adds a copy of the statement to the end of a method, with its lines and handlers but without
   * frames.
   */
  public void copyTo(MethodNode target) {
    Map<LabelNode, LabelNode> labels = new HashMap<>();
    AbstractInsnNode from = first();
    while (from.getPrevious() != null && from.getPrevious().getOpcode() < 0) {
      from = from.getPrevious();
    }
    AbstractInsnNode until = Nodes.real(last().getNext());
    List<AbstractInsnNode> nodes = new ArrayList<>();
    for (AbstractInsnNode at = from; at != null && !at.equals(until); at = at.getNext()) {
      nodes.add(at);
      if (at instanceof LabelNode label) {
        labels.put(label, new LabelNode());
      }
    }
    int end = nodes.indexOf(last());
    for (int i = 0; i < nodes.size(); i++) {
      AbstractInsnNode node = nodes.get(i);
      if (node instanceof LabelNode || (i <= end && !(node instanceof FrameNode))) {
        target.instructions.add(node.clone(labels));
      }
    }
    for (TryCatchBlockNode block : method.tryCatchBlocks) {
      if (code.contains(Nodes.real(block.start))) {
        target.tryCatchBlocks.add(
            new TryCatchBlockNode(
                labels.get(block.start),
                labels.get(block.end),
                labels.get(block.handler),
                block.type));
      }
    }
  }
}
