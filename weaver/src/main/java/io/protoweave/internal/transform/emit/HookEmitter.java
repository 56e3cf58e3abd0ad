package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.KotlinMethod;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Writes hooks. A hook is the code at the start of a method that sends calls to the method's stack:
 * {@code if (GUARD()) return CALL(this, args);}, where both are {@code invokedynamic} sites.
 */
public final class HookEmitter {
  private HookEmitter() {}

  /**
   * Puts a guard before a method's code. While the guard is off, the method runs as compiled.
   * Returns false if the class has no such method with a body.
   */
  public static boolean guard(ClassNode owner, String key) {
    MethodNode method = find(owner, key);
    if (method == null) {
      return false;
    }
    LabelNode original = new LabelNode();
    InsnList code = Bytecode.firstLine(method);
    code.add(site(SiteKind.GUARD, owner, method).instruction(Type.BOOLEAN_TYPE, List.of()));
    code.add(new JumpInsnNode(IFEQ, original));
    InsnList resumption = jumpIfResuming(owner, method, original);
    if (resumption != null) {
      code.add(resumption);
    }
    insertCall(owner, method, code, original);
    return true;
  }

  /** Starts a method with tests that may jump to {@code original}, and then a call of its stack. */
  private static void insertCall(
      ClassNode owner, MethodNode method, InsnList code, LabelNode original) {
    code.add(callStack(owner, method));
    code.add(original);
    if (Bytecode.needsFrames(owner)) {
      code.add(FrameEditor.of(FrameEditor.entries(Bytecode.inputs(owner.name, method))));
      // The original code may start with a frame, and two frames cannot share an offset.
      code.add(new InsnNode(NOP));
    }
    method.instructions.insert(code);
  }

  private static @Nullable InsnList jumpIfResuming(
      ClassNode owner, MethodNode method, LabelNode original) {
    return method.desc.endsWith(KotlinMethod.SUSPEND_SUFFIX)
        ? CoroutineResumption.jumpIfResuming(owner, method, original)
        : null;
  }

  /**
   * As {@link #guard}, but every call goes to the stack, and the method's own code is dropped. A
   * suspend function keeps its code, for its resumptions.
   */
  public static boolean redirect(ClassNode owner, String key) {
    MethodNode method = find(owner, key);
    if (method == null) {
      return false;
    }
    LabelNode original = new LabelNode();
    InsnList resumption = jumpIfResuming(owner, method, original);
    if (resumption == null) {
      Bytecode.replaceBody(owner.name, method, callStack(owner, method));
    } else {
      resumption.insert(Bytecode.firstLine(method));
      insertCall(owner, method, resumption, original);
    }
    return true;
  }

  /**
   * Replaces the class's {@code super.m(..)} calls of the named methods with call sites. A hook in
   * a superclass cannot tell {@code super.m()} from {@code this.m()}, so it would run the calling
   * class's layers again.
   */
  public static void relinkSuperCalls(ClassNode owner, Set<String> names) {
    for (MethodNode method : names.isEmpty() ? List.<MethodNode>of() : owner.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction instanceof MethodInsnNode call
            && names.contains(call.name)
            && ClassParser.isSuperCall(owner, method, call)) {
          SiteSpec site =
              SiteSpec.of(
                  SiteKind.JAVA_SUPER,
                  call.itf ? INVOKEINTERFACE : INVOKESPECIAL,
                  Bytecode.ref(call));
          method.instructions.set(
              call, site.instruction(Bytecode.result(call), Bytecode.operands(call)));
        }
      }
    }
  }

  static InsnList callStack(ClassNode owner, MethodNode method) {
    return Bytecode.delegate(owner.name, method, site(SiteKind.CALL, owner, method));
  }

  private static SiteSpec site(SiteKind op, ClassNode owner, MethodNode method) {
    return SiteSpec.of(
        op,
        Bytecode.isStatic(method) ? INVOKESTATIC : INVOKEVIRTUAL,
        Bytecode.ref(owner.name, method));
  }

  private static @Nullable MethodNode find(ClassNode owner, String key) {
    int split = key.indexOf('(');
    MethodNode method = Bytecode.find(owner, key.substring(0, split), key.substring(split));
    return method != null && Bytecode.hasBody(method) ? method : null;
  }
}
