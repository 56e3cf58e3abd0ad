package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.code.FrameStackEdit;
import io.protoweave.internal.transform.read.code.OperandFlow;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Edits existing stack map frames. Recomputing them would load classes, which a transformer must
 * not do.
 */
public final class FrameEditor {
  private static final Comparator<FrameStackEdit> TOP_FIRST =
      new Comparator<>() {
        @Override
        public int compare(FrameStackEdit first, FrameStackEdit second) {
          return first.index() != second.index()
              ? Integer.compare(second.index(), first.index())
              : Integer.compare(second.removed(), first.removed());
        }
      };

  private FrameEditor() {}

  public static FrameNode of(List<Object> locals, Object... stack) {
    return new FrameNode(F_NEW, locals.size(), locals.toArray(), stack.length, stack);
  }

  /** Converts types to the form in which ASM lists them in a frame. */
  public static List<Object> entries(List<Type> types) {
    List<Object> entries = new ArrayList<>();
    for (Type type : types) {
      entries.add(
          switch (type.getSort()) {
            case Type.LONG -> Opcodes.LONG;
            case Type.DOUBLE -> Opcodes.DOUBLE;
            case Type.FLOAT -> Opcodes.FLOAT;
            case Type.OBJECT, Type.ARRAY -> type.getInternalName();
            default -> Opcodes.INTEGER;
          });
    }
    return entries;
  }

  /**
   * Adds a local variable to every frame, and returns its index. The caller must initialise it
   * before the method's first instruction. Only one word is reserved, so for a {@code long} or
   * {@code double} the caller must also raise {@code maxLocals} by one.
   */
  static int addLocal(MethodNode method, Object entry) {
    int local = method.maxLocals++;
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof FrameNode frame) {
        frame.local = withLocal(frame.local, local, entry);
      }
    }
    return local;
  }

  public static List<Object> withLocal(List<Object> locals, int index, Object entry) {
    List<Object> all = new ArrayList<>(locals);
    int size = 0;
    for (Object local : locals) {
      size += Opcodes.LONG.equals(local) || Opcodes.DOUBLE.equals(local) ? 2 : 1;
    }
    all.addAll(Collections.nCopies(index - size, Opcodes.TOP));
    all.add(entry);
    return all;
  }

  /**
   * Applies edits to the operand stacks of frames. Edits may be nested, so the highest index goes
   * first and leaves the lower ones valid. Call this before changing the instructions that the
   * edits refer to.
   */
  static void apply(List<FrameStackEdit> edits) {
    List<FrameStackEdit> topFirst = new ArrayList<>(edits);
    topFirst.sort(TOP_FIRST);
    for (FrameStackEdit edit : topFirst) {
      List<Type> inserted = new ArrayList<>();
      for (Type type : edit.inserted()) {
        inserted.add(Types.erased(type));
      }
      for (AbstractInsnNode at = edit.from(); !at.equals(edit.to()); at = at.getNext()) {
        if (at instanceof FrameNode frame) {
          frame.stack = new ArrayList<>(frame.stack);
          frame.stack.subList(edit.index(), edit.index() + edit.removed()).clear();
          frame.stack.addAll(edit.index(), entries(inserted));
        }
      }
    }
  }

  /**
   * Changes the frame type of a synchronized block's lock variable to {@code Object}, so that it
   * can hold a different lock. javac already declares it that way, but other compilers use the type
   * of the lock expression.
   */
  static void widenLockVariable(AbstractInsnNode lock, AbstractInsnNode enter) {
    int variable = -1;
    AbstractInsnNode at = lock;
    for (; !at.equals(enter); at = at.getNext()) {
      variable = at.getOpcode() == ASTORE ? ((VarInsnNode) at).var : variable;
    }
    for (; at != null && variable >= 0; at = at.getNext()) {
      if (at instanceof VarInsnNode store && store.var == variable && store.getOpcode() >= ISTORE) {
        return;
      }
      if (at instanceof FrameNode frame) {
        frame.local = new ArrayList<>(frame.local);
        for (int i = 0, localIndex = 0; i < frame.local.size(); i++) {
          Object local = frame.local.get(i);
          if (localIndex == variable && local instanceof String) {
            frame.local.set(i, Types.OBJECT_NAME);
          }
          localIndex += Opcodes.LONG.equals(local) || Opcodes.DOUBLE.equals(local) ? 2 : 1;
        }
      }
    }
  }

  /**
   * Removes an instruction. If a frame or the end of the code follows, it is replaced with {@code
   * NOP} instead, so that two frames cannot come to share an offset.
   */
  static void remove(MethodNode method, AbstractInsnNode instruction) {
    if (OperandFlow.next(instruction) == null) {
      method.instructions.set(instruction, new InsnNode(NOP));
    } else {
      method.instructions.remove(instruction);
    }
  }

  /** Returns a frame's entry for a local variable, which is {@code TOP} if the frame has none. */
  static Object localAt(FrameNode frame, int index) {
    int at = 0;
    for (Object local : frame.local) {
      if (at == index) {
        return local;
      }
      at += Opcodes.LONG.equals(local) || Opcodes.DOUBLE.equals(local) ? 2 : 1;
    }
    return Opcodes.TOP;
  }
}
