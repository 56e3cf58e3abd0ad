package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.POP;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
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
 * Adds checks to a class that a pending patch is waiting for. The first check to run applies the
 * patch, before any of the class's own code runs.
 */
public final class ArrivalChecks {
  private ArrivalChecks() {}

  /** Adds the check to the static initialiser, which is normally a class's first code to run. */
  public static void inInitialiser(ClassNode owner) {
    Bytecode.initialiser(owner).instructions.insert(Bytecode.of(check(), new InsnNode(POP)));
  }

  /**
   * Whether code of the class may run before its static initialiser. The JVM initialises supertypes
   * first, and their initialisers may call into the class (JVMS 5.5). A marked supertype always
   * counts, because weaving may give it an initialiser.
   */
  public static boolean mayRunEarly(ClassPool pool, String name) {
    for (String supertype : new TypeHierarchy(pool).ancestry(name)) {
      ClassInfo info =
          supertype.equals(name) || Types.isJdk(supertype) || HookRules.isAgent(supertype)
              ? null
              : pool.find(supertype);
      if (info != null
          && (info.method("<clinit>()V") != null || pool.kind(supertype) == ClassKind.MARKED)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Adds the check to the start of each method and constructor that has a body and is neither
   * synthetic nor oversized. Applying the patch retransforms the class, but a running method keeps
   * its old code. The method that triggered the patch therefore calls itself again to run the new
   * code.
   *
   * @param oversized the keys of the methods that the check would push past the JVM's size limit
   */
  public static void inEachMethod(ClassNode owner, Set<String> oversized) {
    for (MethodNode method : owner.methods) {
      if (Bytecode.hasBody(method)
          && (method.access & ACC_SYNTHETIC) == 0
          && !method.name.equals("<clinit>")
          && !oversized.contains(method.name + method.desc)) {
        method.instructions.insert(callAgainIf(check(), owner, method));
      }
    }
  }

  /**
   * Returns entry code that calls the method again, in its newest version, if {@code check} gives
   * true.
   */
  public static InsnList callAgainIf(AbstractInsnNode check, ClassNode owner, MethodNode method) {
    List<Type> inputs = Bytecode.inputs(owner.name, method);
    LabelNode original = new LabelNode();
    InsnList code = Bytecode.firstLine(method);
    code.add(Bytecode.of(check, new JumpInsnNode(IFEQ, original)));
    code.add(Bytecode.load(inputs, 0));
    code.add(
        new MethodInsnNode(
            Bytecode.isStatic(method) ? INVOKESTATIC : INVOKESPECIAL,
            owner.name,
            method.name,
            method.desc,
            (owner.access & ACC_INTERFACE) != 0));
    code.add(
        Bytecode.of(new InsnNode(Type.getReturnType(method.desc).getOpcode(IRETURN)), original));
    if (Bytecode.needsFrames(owner)) {
      List<Object> locals = FrameEditor.entries(inputs);
      if (method.name.equals("<init>")) {
        locals.set(0, Opcodes.UNINITIALIZED_THIS);
      }
      // The original code may start with a frame, and two frames cannot share an offset.
      code.add(Bytecode.of(FrameEditor.of(locals), new InsnNode(NOP)));
    }
    return code;
  }

  private static AbstractInsnNode check() {
    return SiteSpec.of(SiteKind.ARRIVED).instruction(Type.BOOLEAN_TYPE, List.of());
  }
}
