package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.ICONST_0;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ConstructorArguments;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Makes constructors run the class's {@code @Init} methods exactly once, when the outermost
 * constructor of a {@code this(..)} chain returns.
 *
 * <p>A constructor signals {@link SiteKind#CHAIN} just before it calls {@code this(..)}. The callee
 * reads that signal on entry, and skips the {@code @Init} methods if it was set.
 */
public final class InitCallEmitter {
  private InitCallEmitter() {}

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
        constructor.instructions.insertBefore(entry.getValue(), SiteKind.CHAIN.signal());
      } else if (isSingleton) {
        constructor.instructions.insert(
            entry.getValue(),
            Bytecode.of(
                new VarInsnNode(ALOAD, 0),
                SiteSpec.of(SiteKind.CONSTRUCTING)
                    .instruction(Type.VOID_TYPE, List.of(Types.OBJECT))));
      }
      callInitBeforeReturns(
          constructor,
          ConstructorArguments.of(owner, constructor),
          chainedTo.contains(constructor.desc),
          entry.getValue().owner.equals(owner.name) ? entry.getValue() : null);
    }
  }

  /**
   * Rejects a constructor that overwrites local 0. The JVM allows that (JVMS 2.6.1) and optimisers
   * do it, but the added code needs {@code this} at each return.
   */
  static void checkKeepsThis(ClassNode owner, MethodNode constructor) {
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
   * Returns a constructor's {@code super(..)} or {@code this(..)} call, or null for an ordinary
   * method. It is the first {@code <init>} call that has no matching {@code new}.
   */
  static @Nullable MethodInsnNode initialisingCall(MethodNode constructor) {
    if (!constructor.name.equals("<init>")) {
      return null;
    }
    int pendingNews = 0;
    for (AbstractInsnNode instruction : constructor.instructions) {
      if (instruction.getOpcode() == NEW) {
        pendingNews++;
      } else if (instruction instanceof MethodInsnNode call
          && call.name.equals("<init>")
          && pendingNews-- == 0) {
        return call;
      }
    }
    return null;
  }

  /** Inserts an {@link SiteKind#INIT} call site and its operands before each return. */
  private static void callInitBeforeReturns(
      MethodNode constructor,
      ConstructorArguments arguments,
      boolean mayBeChained,
      @Nullable MethodInsnNode thisCall) {
    InsnList entry = new InsnList();
    List<AbstractInsnNode> operands = new ArrayList<>();
    operands.add(
        mayBeChained
            ? InPlaceCode.saveOnEntry(
                constructor,
                entry,
                SiteSpec.of(SiteKind.CHAINED).instruction(Type.BOOLEAN_TYPE, List.of()),
                Type.BOOLEAN_TYPE)
            : new InsnNode(ICONST_0));
    operands.add(new VarInsnNode(ALOAD, 0));
    if (thisCall == null) {
      operands.add(new InsnNode(ACONST_NULL));
    } else {
      VarInsnNode call =
          InPlaceCode.saveOnEntry(constructor, entry, new InsnNode(ACONST_NULL), Types.OBJECT);
      constructor.instructions.insert(
          thisCall,
          Bytecode.of(
              SiteSpec.of(SiteKind.CHAINED_CALL).instruction(Types.OBJECT, List.of()),
              new VarInsnNode(ASTORE, call.var)));
      operands.add(call);
    }
    // The constructor may assign its parameters, so the arguments are copied as it starts.
    int local = 1 + arguments.skipped();
    for (Type type : arguments.types()) {
      operands.add(
          InPlaceCode.saveOnEntry(
              constructor,
              entry,
              new VarInsnNode(type.getOpcode(ILOAD), local),
              Types.erased(type)));
      local += type.getSize();
    }
    List<Type> types = new ArrayList<>(List.of(Type.BOOLEAN_TYPE, Types.OBJECT, Types.OBJECT));
    types.addAll(arguments.types());
    MemberRef declared =
        new MemberRef("", constructor.name, Types.descriptor(Type.VOID_TYPE, arguments.types()));
    operands.add(SiteSpec.of(SiteKind.INIT, NOP, declared).instruction(Type.VOID_TYPE, types));
    for (AbstractInsnNode instruction : operands) {
      Bytecode.beforeReturns(constructor, instruction);
    }
    constructor.instructions.insert(entry);
  }
}
