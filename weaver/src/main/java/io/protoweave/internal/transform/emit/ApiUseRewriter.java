package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.code.ApiUses;
import io.protoweave.internal.transform.read.code.FrameStackEdit;
import io.protoweave.internal.transform.read.code.MemberUse;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Replaces one method's uses of {@code _super}, {@code _state}, {@code self} and mixin members with
 * {@code invokedynamic} call sites. {@link ApiUses} lists the instructions to replace.
 */
final class ApiUseRewriter {
  static final int NO_TWIN = -1;

  private final ClassPool pool;
  private final String owner;
  private final MethodNode method;
  private final ApiUses uses;

  /** In a twin, the local variable that holds the target. The next local holds the layer. */
  private int selfLocal = NO_TWIN;

  ApiUseRewriter(ClassPool pool, String owner, ApiUses uses) {
    this.pool = pool;
    this.owner = owner;
    this.method = uses.method();
    this.uses = uses;
  }

  /**
   * Turns a copy of a mixin method into its twin. A twin receives the target and the layer as extra
   * arguments, so it does not need a mixin instance for each target.
   */
  void rewriteAsTwin() {
    // A twin has three extra parameters: the target, the layer, and one that only sets its
    // descriptor apart. If they arrive in locals that the existing code uses for its own variables,
    // a prologue moves the target and the layer to fresh locals.
    int firstExtraLocal = Bytecode.size(Bytecode.inputs(owner, method));
    boolean hasOwnVariables = method.maxLocals > firstExtraLocal;
    if (hasOwnVariables) {
      method.maxLocals = Math.max(method.maxLocals, firstExtraLocal + 2);
    }
    selfLocal = FrameEditor.addLocal(method, Types.OBJECT_NAME);
    int layerLocal = FrameEditor.addLocal(method, Types.OBJECT_NAME);
    rewrite();
    if (hasOwnVariables) {
      method.instructions.insert(
          Bytecode.of(
              new VarInsnNode(ALOAD, firstExtraLocal),
              new VarInsnNode(ASTORE, selfLocal),
              new VarInsnNode(ALOAD, firstExtraLocal + 1),
              new VarInsnNode(ASTORE, layerLocal)));
    }
    method.desc = SyntheticNames.twinDescriptor(method.desc);
    method.access = Bytecode.privateSynthetic(method.access);
  }

  /** Rewrites the method in place, and returns whether anything changed. */
  boolean rewrite() {
    SuperCallRewriter superCalls = new SuperCallRewriter(pool, owner, method, selfLocal);
    List<FrameStackEdit> edits = new ArrayList<>(uses.monitors());
    for (SuperCall call : uses.superCalls()) {
      edits.addAll(call.edits());
    }
    FrameEditor.apply(edits);
    for (FrameStackEdit monitor : uses.monitors()) {
      if (monitor.to().getOpcode() == MONITORENTER) {
        FrameEditor.widenLockVariable(monitor.from(), monitor.to());
      }
      method.instructions.insert(monitor.from(), askMixin(SiteKind.MONITOR));
    }
    for (SuperCall call : uses.superCalls()) {
      superCalls.rewrite(call);
    }
    for (MethodInsnNode call : uses.states()) {
      LdcInsnNode literal = (LdcInsnNode) call.getPrevious();
      MemberRef state =
          new MemberRef(call.owner, ApiNames.STATE, ((Type) literal.cst).getDescriptor());
      FrameEditor.remove(method, literal);
      method.instructions.set(
          call,
          SiteSpec.of(SiteKind.STATE, NOP, state).instruction(Types.OBJECT, List.of(Types.OBJECT)));
    }
    for (MemberUse use : uses.members()) {
      rewrite(use);
    }
    return !(edits.isEmpty()
        && uses.superCalls().isEmpty()
        && uses.states().isEmpty()
        && uses.members().isEmpty());
  }

  /** Returns a call site that replaces a mixin instance with its target, its layer or its lock. */
  static InvokeDynamicInsnNode askMixin(SiteKind question) {
    return SiteSpec.of(question).instruction(Types.OBJECT, List.of(Types.OBJECT));
  }

  private void rewrite(MemberUse use) {
    AbstractInsnNode instruction = use.instruction();
    boolean inTwin = selfLocal != NO_TWIN;
    boolean initialises = method.name.charAt(0) == '<' && owner.equals(use.owner());
    int opcode = instruction.getOpcode();
    SiteKind shadow = Bytecode.hasReceiver(instruction) ? SiteKind.SHADOW : SiteKind.STATIC_SHADOW;
    switch (use.role()) {
      case SELF -> {
        if (inTwin) {
          method.instructions.insertBefore(instruction, new InsnNode(POP));
          method.instructions.set(instruction, new VarInsnNode(ALOAD, selfLocal));
        } else {
          replace(instruction, SiteKind.SELF, use);
        }
      }
      case FIELD -> {
        if (!inTwin && !initialises) {
          replace(instruction, SiteKind.FIELD, use);
        }
      }
      case HELPER -> {
        if (inTwin) {
          replace(instruction, SiteKind.HELPER, use);
        }
      }
      case SHADOW_FIELD -> {
        // An initialiser on a shadow field must not overwrite the target's value.
        if (initialises && (opcode == PUTFIELD || opcode == PUTSTATIC)) {
          drop(instruction);
        } else {
          replace(instruction, shadow, use);
        }
      }
      case SHADOW_METHOD -> replace(instruction, shadow, use);
      case LAYER_METHOD -> replace(instruction, SiteKind.LAYER_CALL, use);
    }
  }

  /** Replaces a field write with instructions that discard its operands. */
  private void drop(AbstractInsnNode write) {
    for (Type operand : Bytecode.operands(write)) {
      method.instructions.insert(write, new InsnNode(operand.getSize() == 2 ? POP2 : POP));
    }
    method.instructions.remove(write);
  }

  private void replace(AbstractInsnNode instruction, SiteKind op, MemberUse use) {
    MemberRef named = Bytecode.ref(instruction);
    MemberRef declared = new MemberRef(use.owner(), named.name(), named.descriptor());
    replace(
        instruction,
        SiteSpec.of(op, instruction.getOpcode(), declared),
        Bytecode.result(instruction),
        Bytecode.operands(instruction));
  }

  private void replace(
      AbstractInsnNode instruction, SiteSpec site, Type result, List<Type> operands) {
    boolean passesContext = selfLocal != NO_TWIN && site.kind() != SiteKind.STATIC_SHADOW;
    List<Type> context = passesContext ? List.of(Types.OBJECT, Types.OBJECT) : List.of();
    List<Type> all = new ArrayList<>(operands);
    all.addAll(context);
    method.instructions.insertBefore(instruction, Bytecode.load(context, selfLocal));
    SiteSpec placed =
        new SiteSpec(site.kind(), site.opcode(), site.member(), site.shape(), passesContext);
    method.instructions.set(instruction, placed.instruction(result, all));
  }
}
