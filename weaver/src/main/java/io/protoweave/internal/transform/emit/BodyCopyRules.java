package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ARRAYLENGTH;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.DCMPG;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IALOAD;
import static org.objectweb.asm.Opcodes.IASTORE;
import static org.objectweb.asm.Opcodes.IDIV;
import static org.objectweb.asm.Opcodes.IREM;
import static org.objectweb.asm.Opcodes.LDIV;
import static org.objectweb.asm.Opcodes.LREM;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.SALOAD;
import static org.objectweb.asm.Opcodes.SASTORE;
import static org.objectweb.asm.Opcodes.V1_7;

import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicInterpreter;
import org.objectweb.asm.tree.analysis.BasicValue;
import org.objectweb.asm.tree.analysis.Frame;

/**
 * Decides whether a body may run as a copy in another class, where its own class cannot gain one.
 * That is so only if the program cannot tell: the body just computes, and reads or writes fields
 * and arrays. It calls nothing, so no callee can look at the call stack. It creates nothing and
 * initialises no class. It does not loop, so no other thread can catch it running for long.
 *
 * <p>An exception would give the copy away by its stack trace. So nothing may throw once the body
 * has written something. A copy that throws has therefore had no effect, and the real method is run
 * in its place, to throw the real exception.
 */
public final class BodyCopyRules {
  /** What a copy of a body can do. */
  public enum Verdict {
    /** The real method must run. */
    NEVER,
    /** The copy may run, and if it throws, the real method must run. */
    UNTIL_IT_THROWS,
    /** The copy cannot throw. */
    ALWAYS
  }

  /** The value of {@code this}, as opposed to any other reference. */
  private static final BasicValue THIS = new BasicValue(Type.getObjectType("this"));

  private final ClassPool pool;
  private final ClassNode owner;
  private final MethodNode method;

  private BodyCopyRules(ClassPool pool, ClassNode owner, MethodNode method) {
    this.pool = pool;
    this.owner = owner;
    this.method = method;
  }

  /** Judges a method that has no hook yet. */
  public static Verdict of(ClassPool pool, ClassNode owner, String key) {
    MethodNode method = Bytecode.findBody(owner, key);
    return method == null ? Verdict.NEVER : new BodyCopyRules(pool, owner, method).judge();
  }

  private Verdict judge() {
    if ((method.access & ACC_SYNCHRONIZED) != 0 || !method.tryCatchBlocks.isEmpty()) {
      return Verdict.NEVER;
    }
    for (AbstractInsnNode instruction : method.instructions) {
      if (!isAllowed(instruction)) {
        return Verdict.NEVER;
      }
    }
    Frame<BasicValue>[] frames;
    try {
      frames = new Analyzer<>(new ThisTracker()).analyze(owner.name, method);
    } catch (AnalyzerException unverifiable) {
      return Verdict.NEVER;
    }
    // All jumps go forwards, so what comes earlier in the code cannot run later.
    boolean hasWritten = false;
    boolean mayThrow = false;
    for (int i = 0; i < frames.length; i++) {
      AbstractInsnNode instruction = method.instructions.get(i);
      if (frames[i] != null && mayThrow(instruction, frames[i])) {
        if (hasWritten) {
          return Verdict.NEVER;
        }
        mayThrow = true;
      }
      hasWritten |= writes(instruction.getOpcode());
    }
    return mayThrow ? Verdict.UNTIL_IT_THROWS : Verdict.ALWAYS;
  }

  private boolean isAllowed(AbstractInsnNode instruction) {
    if (instruction instanceof FieldInsnNode access) {
      return isAllowed(access);
    }
    if (instruction instanceof JumpInsnNode jump) {
      // The copy's class needs stack map frames, which older class files do not have.
      return (owner.version & 0xffff) >= V1_7
          && method.instructions.indexOf(jump.label) > method.instructions.indexOf(jump);
    }
    if (instruction instanceof LdcInsnNode load) {
      return load.cst instanceof Number || load.cst instanceof String;
    }
    // The opcodes up to DCMPG load, store, compute and compare.
    return instruction.getOpcode() <= DCMPG
        || instruction.getOpcode() == ARRAYLENGTH
        || Bytecode.isReturn(instruction);
  }

  /**
   * Allows the fields of the class and its superclasses that its nestmates may use too. These
   * classes are loaded and initialised already.
   */
  private boolean isAllowed(FieldInsnNode access) {
    TypeHierarchy hierarchy = new TypeHierarchy(pool);
    FieldInfo field =
        access.owner.equals(owner.name) ? hierarchy.field(Bytecode.ref(access)) : null;
    if (field == null || (field.is(ACC_FINAL) && writes(access.getOpcode()))) {
      return false;
    }
    return field.owner().equals(owner.name)
        || !(field.is(ACC_STATIC)
            || new AccessRules(pool)
                .isClosedToNeighbours(owner.name, field.access(), field.owner()));
  }

  private static boolean writes(int opcode) {
    return opcode == PUTFIELD || opcode == PUTSTATIC || (opcode >= IASTORE && opcode <= SASTORE);
  }

  private static boolean mayThrow(AbstractInsnNode instruction, Frame<BasicValue> before) {
    int opcode = instruction.getOpcode();
    return switch (opcode) {
      case GETFIELD -> !THIS.equals(before.getStack(before.getStackSize() - 1));
      case PUTFIELD -> !THIS.equals(before.getStack(before.getStackSize() - 2));
      case IDIV, LDIV, IREM, LREM, ARRAYLENGTH -> true;
      default -> (opcode >= IALOAD && opcode <= SALOAD) || (opcode >= IASTORE && opcode <= SASTORE);
    };
  }

  /** Follows {@code this} through the locals and the operand stack. */
  private static final class ThisTracker extends BasicInterpreter {
    ThisTracker() {
      super(ASM9);
    }

    @Override
    public BasicValue newParameterValue(boolean isInstanceMethod, int local, Type type) {
      return isInstanceMethod && local == 0 ? THIS : newValue(type);
    }
  }
}
