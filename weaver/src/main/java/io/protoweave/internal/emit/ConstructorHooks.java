package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ICONST_0;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.NEW;

import io.protoweave.internal.read.ClassParser;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Runs {@code @Init} methods when the constructor that was called first returns. */
public final class ConstructorHooks {
  private ConstructorHooks() {}

  public static void add(ClassNode owner, boolean isSingleton) {
    Map<MethodNode, MethodInsnNode> chaining = new LinkedHashMap<>();
    Set<String> chainedTo = new HashSet<>();
    for (MethodNode method : owner.methods) {
      MethodInsnNode first = initialisingCall(method);
      if (first != null) {
        chaining.put(method, first);
        if (first.owner.equals(owner.name)) {
          chainedTo.add(first.desc);
        }
      }
    }
    for (Map.Entry<MethodNode, MethodInsnNode> entry : chaining.entrySet()) {
      MethodNode constructor = entry.getKey();
      checkKeepsThis(owner, constructor);
      if (entry.getValue().owner.equals(owner.name)) {
        constructor.instructions.insertBefore(entry.getValue(), Op.CHAIN.signal());
      } else if (isSingleton) {
        constructor.instructions.insert(
            entry.getValue(),
            Code.of(
                new VarInsnNode(ALOAD, 0),
                SiteSpec.of(Op.CONSTRUCTING).instruction(Type.VOID_TYPE, List.of(Types.OBJECT))));
      }
      hookReturns(constructor, chainedTo.contains(constructor.desc));
    }
  }

  /** The JVM lets code use local 0 for anything (JVMS 2.6.1), and optimisers do. */
  private static void checkKeepsThis(ClassNode owner, MethodNode constructor) {
    for (AbstractInsnNode instruction : constructor.instructions) {
      if (instruction instanceof VarInsnNode variable
          && variable.var == 0
          && variable.getOpcode() != ALOAD) {
        throw Problems.error(
            "The constructor overwrites its own this, so no @Init method could be given the object.",
            ClassParser.describe(owner, constructor).place(),
            "Use advice on the method that makes the object instead.");
      }
    }
  }

  /**
   * Returns the {@code super(..)} or {@code this(..)}: the call that no {@code new} is waiting for.
   * A method has none.
   */
  static @Nullable MethodInsnNode initialisingCall(MethodNode constructor) {
    if (!constructor.name.equals("<init>")) {
      return null;
    }
    int waiting = 0;
    for (AbstractInsnNode instruction : constructor.instructions) {
      if (instruction.getOpcode() == NEW) {
        waiting++;
      } else if (instruction instanceof MethodInsnNode call
          && call.name.equals("<init>")
          && waiting-- == 0) {
        return call;
      }
    }
    return null;
  }

  private static void hookReturns(MethodNode constructor, boolean mayBeChained) {
    int chained = mayBeChained ? Frames.addLocal(constructor, Opcodes.INTEGER) : -1;
    for (AbstractInsnNode instruction : constructor.instructions.toArray()) {
      if (Code.isReturn(instruction)) {
        constructor.instructions.insertBefore(
            instruction,
            Code.of(
                mayBeChained ? new VarInsnNode(ILOAD, chained) : new InsnNode(ICONST_0),
                new VarInsnNode(ALOAD, 0),
                SiteSpec.of(Op.INIT)
                    .instruction(Type.VOID_TYPE, List.of(Type.BOOLEAN_TYPE, Types.OBJECT))));
      }
    }
    if (mayBeChained) {
      constructor.instructions.insert(
          Code.of(
              SiteSpec.of(Op.CHAINED).instruction(Type.BOOLEAN_TYPE, List.of()),
              new VarInsnNode(ISTORE, chained)));
    }
  }
}
