package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.BASTORE;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.ICONST_1;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.code.OperandFlow;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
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
 * Recovers the initialiser expressions of attributes, which javac has copied into the constructors.
 *
 * <p>A field's first assignment counts as its initialiser if it always runs, is the same in each
 * constructor, uses neither {@code this} nor a local variable, and has a {@linkplain StoreLines
 * line} that does not clearly belong to the constructor's body.
 */
public final class InitialiserExtractor {
  /** A {@code maxStack} for ASM's analyser that is large enough for any one expression. */
  private static final int STACK = 1024;

  private InitialiserExtractor() {}

  /**
   * Copies each initialiser into a static method, and replaces its field write with a call site. An
   * attribute without an initialiser gets that call site right after {@code super(..)}.
   */
  public static void extract(ClassNode node, ClassInfo info) {
    List<MethodNode> constructors = initialisingConstructors(node);
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      FieldInfo field = attribute.field();
      List<AbstractInsnNode> stores = extract(node, constructors, field);
      for (int i = 0; i < constructors.size(); i++) {
        MethodNode constructor = constructors.get(i);
        if (stores.isEmpty()) {
          constructor.instructions.insert(
              InitCallEmitter.initialisingCall(constructor),
              FieldEmitter.storeAgain(field.ref(), site(SiteKind.START, NOP, field)));
        } else {
          start(node, constructor, stores.get(i), field);
        }
      }
    }
  }

  /** Returns the constructors that call {@code super(..)}, which hold the initialisers. */
  private static List<MethodNode> initialisingConstructors(ClassNode node) {
    List<MethodNode> constructors = new ArrayList<>();
    for (MethodNode method : node.methods) {
      MethodInsnNode first = InitCallEmitter.initialisingCall(method);
      if (first != null && !first.owner.equals(node.name)) {
        constructors.add(method);
      }
    }
    return constructors;
  }

  /**
   * Moves a mixin's initialisers into static methods, which its targets' constructors call. The
   * mixin's own constructor runs at first use, and would overwrite what has been set by then.
   */
  static void moveOut(ClassNode node, ClassInfo mixin) {
    List<MethodNode> constructors = initialisingConstructors(node);
    for (AttributeInfo attribute : AttributeInfo.declaredBy(mixin)) {
      List<AbstractInsnNode> stores = extract(node, constructors, attribute.field());
      for (int i = 0; i < stores.size(); i++) {
        removeAssignment(constructors.get(i), stores.get(i));
      }
      for (MethodNode method : node.methods) {
        for (AbstractInsnNode instruction : method.instructions) {
          if (method.name.equals("<init>")
              && instruction.getOpcode() == PUTFIELD
              && Bytecode.ref(instruction).equals(attribute.field().ref())) {
            throw Problems.error(
                "The attribute "
                    + attribute.place()
                    + " is set by the mixin's constructor, or by an initialiser that uses the object.",
                ClassParser.describe(node, method).place(OperandFlow.line(instruction)),
                "A mixin is constructed at first use, which is too late. Set it in an @Init method.");
          }
        }
      }
    }
  }

  /**
   * Removes an initialiser's instructions, but keeps its labels for the line number table. The
   * assignment starts at the nearest load of a local, since an initialiser loads only {@code this}.
   */
  private static void removeAssignment(MethodNode constructor, AbstractInsnNode store) {
    AbstractInsnNode first = store;
    while (!(first instanceof VarInsnNode)) {
      first = pastProbe(first.getPrevious());
    }
    while (first.getNext() != store) {
      AbstractInsnNode next = first.getNext();
      constructor.instructions.remove(next);
      if (next instanceof LabelNode) {
        constructor.instructions.insertBefore(first, next);
      }
    }
    constructor.instructions.remove(store);
    constructor.instructions.set(first, new InsnNode(NOP));
  }

  /**
   * Replaces an initialiser's field write with the call site that sets the default. If the line
   * numbers cannot rule out an assignment in the constructor's body, the value must also pass the
   * attribute's check.
   */
  private static void start(
      ClassNode node, MethodNode constructor, AbstractInsnNode store, FieldInfo field) {
    boolean isConstant = store.getPrevious().getOpcode() == GETSTATIC;
    boolean isChecked = StoreLines.of(node, constructor, store) == StoreLines.Place.EITHER;
    constructor.instructions.set(
        store,
        site(
            isChecked ? SiteKind.CHECKED_START : SiteKind.START,
            isConstant ? GETSTATIC : NOP,
            field));
  }

  private static AbstractInsnNode site(SiteKind op, int opcode, FieldInfo field) {
    return SiteSpec.of(op, opcode, field.ref())
        .instruction(Type.VOID_TYPE, List.of(Types.OBJECT, field.type()));
  }

  private static List<AbstractInsnNode> extract(
      ClassNode node, List<MethodNode> constructors, FieldInfo field) {
    List<AbstractInsnNode> stores = new ArrayList<>();
    MethodNode found = null;
    for (MethodNode constructor : constructors) {
      AbstractInsnNode store = firstStore(constructor, field);
      MethodNode value =
          store == null || StoreLines.of(node, constructor, store) == StoreLines.Place.CONSTRUCTOR
              ? null
              : valueOf(store, field);
      if (value == null || (found != null && !Arrays.equals(bytes(found), bytes(value)))) {
        return List.of();
      }
      found = value;
      stores.add(store);
    }
    if (found != null) {
      Bytecode.put(node, found);
    }
    return stores;
  }

  /**
   * Returns the constructor's first write to the field, or null if there is none or a branch may
   * skip it.
   */
  private static @Nullable AbstractInsnNode firstStore(MethodNode constructor, FieldInfo field) {
    Set<LabelNode> passed = new HashSet<>();
    Set<LabelNode> targets = new HashSet<>();
    for (AbstractInsnNode instruction = InitCallEmitter.initialisingCall(constructor);
        instruction != null;
        instruction = instruction.getNext()) {
      targets.addAll(targetsOf(instruction));
      if (instruction instanceof LabelNode label) {
        passed.add(label);
      } else if (Bytecode.isReturn(instruction)) {
        return null;
      } else if (instruction.getOpcode() == PUTFIELD
          && Bytecode.ref(instruction).equals(field.ref())) {
        return passed.containsAll(targets) ? instruction : null;
      }
    }
    return null;
  }

  /**
   * Builds a static method that computes the stored value, or returns null if the expression is not
   * self-contained.
   */
  private static @Nullable MethodNode valueOf(AbstractInsnNode store, FieldInfo field) {
    MethodNode method =
        new MethodNode(
            ACC_PRIVATE | ACC_STATIC | ACC_SYNTHETIC,
            SyntheticNames.INITIALISER + field.name(),
            "()" + field.descriptor(),
            null,
            null);
    Deque<AbstractInsnNode> code = new ArrayDeque<>();
    AbstractInsnNode at = pastProbe(store.getPrevious());
    while (!(at instanceof VarInsnNode)) {
      if (at instanceof IincInsnNode
          || at.getOpcode() == PUTSTATIC
          || (at instanceof FrameNode frame && frame.stack.isEmpty())) {
        return null;
      }
      code.push(at);
      at = pastProbe(at.getPrevious());
    }
    if (((VarInsnNode) at).var != 0 || !copy(code, method)) {
      return null;
    }
    method.instructions.add(new InsnNode(field.type().getOpcode(IRETURN)));
    method.maxStack = STACK;
    return leavesOneValue(method) ? method : null;
  }

  /**
   * Copies an expression into a method, and returns false if it jumps outside itself. Frames lose
   * their bottom stack entry, which was the {@code this} for the field write.
   */
  private static boolean copy(Collection<AbstractInsnNode> code, MethodNode method) {
    Map<LabelNode, LabelNode> labels = new HashMap<>();
    for (AbstractInsnNode instruction : code) {
      if (instruction instanceof LabelNode label) {
        labels.put(label, new LabelNode());
      }
    }
    for (AbstractInsnNode instruction : code) {
      if (!labels.keySet().containsAll(targetsOf(instruction))) {
        return false;
      }
      if (instruction instanceof FrameNode frame) {
        method.instructions.add(
            FrameEditor.of(List.of(), frame.stack.subList(1, frame.stack.size()).toArray())
                .clone(labels));
      } else if (!(instruction instanceof LineNumberNode)) {
        method.instructions.add(instruction.clone(labels));
      }
    }
    return true;
  }

  private static List<LabelNode> targetsOf(AbstractInsnNode instruction) {
    List<LabelNode> targets = new ArrayList<>();
    if (instruction instanceof JumpInsnNode jump) {
      targets.add(jump.label);
    } else if (instruction instanceof TableSwitchInsnNode cases) {
      targets.addAll(cases.labels);
      targets.add(cases.dflt);
    } else if (instruction instanceof LookupSwitchInsnNode cases) {
      targets.addAll(cases.labels);
      targets.add(cases.dflt);
    }
    return targets;
  }

  /**
   * Steps backwards over a JaCoCo probe that ends at {@code last}, if there is one. JaCoCo inserts
   * {@code probes[n] = true} into expressions that branch or span lines.
   */
  static AbstractInsnNode pastProbe(AbstractInsnNode last) {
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
    GeneratedClass holder = new GeneratedClass(SyntheticNames.GENERATED, Types.OBJECT_NAME);
    holder.node.methods.add(method);
    return holder.bytes();
  }
}
