package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.BASTORE;
import static org.objectweb.asm.Opcodes.ICONST_1;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.read.AttributeInfo;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.FieldInfo;
import io.protoweave.internal.read.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicInterpreter;
import org.objectweb.asm.tree.analysis.BasicValue;
import org.objectweb.asm.tree.analysis.Frame;

/**
 * Finds attributes' initialisers, which javac has copied into the constructors. An initialiser is a
 * field's first assignment there, if it always runs, is the same in each constructor, and has
 * neither a branch nor a use of {@code this} or a parameter.
 */
public final class Initialisers {
  /** More than any one expression needs. */
  private static final int STACK = 1024;

  private Initialisers() {}

  /** Copies each into a static method, and returns the instructions that store one. */
  public static Set<AbstractInsnNode> extract(ClassNode node, ClassInfo info) {
    List<MethodNode> constructors = new ArrayList<>();
    for (MethodNode method : node.methods) {
      MethodInsnNode first = ConstructorHooks.initialisingCall(method);
      if (first != null && !first.owner.equals(node.name)) {
        constructors.add(method);
      }
    }
    Set<AbstractInsnNode> stores = new HashSet<>();
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      stores.addAll(extract(node, constructors, attribute.field()));
    }
    return stores;
  }

  private static List<AbstractInsnNode> extract(
      ClassNode node, List<MethodNode> constructors, FieldInfo field) {
    List<AbstractInsnNode> stores = new ArrayList<>();
    MethodNode found = null;
    for (MethodNode constructor : constructors) {
      AbstractInsnNode store = firstStore(constructor, field);
      MethodNode value = store == null ? null : valueOf(store, field);
      if (value == null || (found != null && !Arrays.equals(bytes(found), bytes(value)))) {
        return List.of();
      }
      found = value;
      stores.add(store);
    }
    if (found != null) {
      Code.put(node, found);
    }
    return stores;
  }

  /** Returns null if there is none, or if a path may lead past it. */
  private static @Nullable AbstractInsnNode firstStore(MethodNode constructor, FieldInfo field) {
    Set<LabelNode> passed = new HashSet<>();
    Set<LabelNode> targets = new HashSet<>();
    for (AbstractInsnNode instruction : constructor.instructions) {
      if (instruction instanceof LabelNode label) {
        passed.add(label);
      } else if (instruction instanceof JumpInsnNode jump) {
        targets.add(jump.label);
      } else if (instruction instanceof TableSwitchInsnNode cases) {
        targets.addAll(cases.labels);
        targets.add(cases.dflt);
      } else if (instruction instanceof LookupSwitchInsnNode cases) {
        targets.addAll(cases.labels);
        targets.add(cases.dflt);
      } else if (Code.isReturn(instruction)) {
        return null;
      } else if (instruction.getOpcode() == PUTFIELD && Code.ref(instruction).equals(field.ref())) {
        return passed.containsAll(targets) ? instruction : null;
      }
    }
    return null;
  }

  private static @Nullable MethodNode valueOf(AbstractInsnNode store, FieldInfo field) {
    MethodNode method =
        new MethodNode(
            ACC_PRIVATE | ACC_STATIC | ACC_SYNTHETIC,
            Plumbing.INITIALISER + field.name(),
            "()" + field.descriptor(),
            null,
            null);
    method.instructions.add(new InsnNode(field.type().getOpcode(IRETURN)));
    method.maxStack = STACK;
    for (AbstractInsnNode at = store.getPrevious(); at != null; at = at.getPrevious()) {
      at = pastProbe(at);
      if (at instanceof VarInsnNode variable) {
        return variable.var == 0 && leavesOneValue(method) ? method : null;
      }
      if (at instanceof FrameNode
          || at instanceof JumpInsnNode
          || at instanceof IincInsnNode
          || at.getOpcode() == PUTSTATIC) {
        return null;
      }
      if (at.getOpcode() >= 0) {
        method.instructions.insert(at.clone(Map.of()));
      }
    }
    return null;
  }

  /** JaCoCo writes {@code probes[n] = true} into an expression of several lines. */
  private static AbstractInsnNode pastProbe(AbstractInsnNode last) {
    if (last.getOpcode() != BASTORE || last.getPrevious().getOpcode() != ICONST_1) {
      return last;
    }
    AbstractInsnNode array = last.getPrevious().getPrevious().getPrevious();
    return array.getOpcode() == ALOAD ? array.getPrevious() : last;
  }

  private static boolean leavesOneValue(MethodNode method) {
    try {
      Frame<BasicValue>[] frames =
          new Analyzer<>(new BasicInterpreter()).analyze(Types.OBJECT_NAME, method);
      Frame<BasicValue> last = frames[frames.length - 1];
      return last != null && last.getStackSize() == 1;
    } catch (AnalyzerException usesThis) {
      return false;
    }
  }

  private static byte[] bytes(MethodNode method) {
    Generated holder = new Generated(Plumbing.GENERATED, Types.OBJECT_NAME);
    holder.node.methods.add(method);
    return holder.bytes();
  }
}
