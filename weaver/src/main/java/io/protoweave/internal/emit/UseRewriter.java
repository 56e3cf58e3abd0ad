package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Kind;
import io.protoweave.internal.read.MemberRef;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.read.code.MemberUse;
import io.protoweave.internal.read.code.StackEdit;
import io.protoweave.internal.read.code.SuperCall;
import io.protoweave.internal.read.code.Uses;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Turns the {@link Uses} of one method into call sites. */
final class UseRewriter {
  private static final int NO_TWIN = -1;

  private final ClassPool pool;
  private final String owner;
  private final MethodNode method;
  private final Uses uses;
  private int selfLocal = NO_TWIN;

  UseRewriter(ClassPool pool, String owner, Uses uses) {
    this.pool = pool;
    this.owner = owner;
    this.method = uses.method();
    this.uses = uses;
  }

  /**
   * Makes the method a twin: it takes the target and the layer, and asks {@code this} for neither.
   */
  void rewriteAsTwin() {
    int passed = Code.size(Code.inputs(owner, method));
    method.maxLocals = Math.max(method.maxLocals, passed + 3);
    selfLocal = Frames.addLocal(method, Types.OBJECT_NAME);
    int layerLocal = Frames.addLocal(method, Types.OBJECT_NAME);
    rewrite();
    method.instructions.insert(
        Code.of(
            new VarInsnNode(ALOAD, passed),
            new VarInsnNode(ASTORE, selfLocal),
            new VarInsnNode(ALOAD, passed + 1),
            new VarInsnNode(ASTORE, layerLocal)));
    method.desc = Plumbing.twinDescriptor(method.desc);
    method.access = Code.privateSynthetic(method.access);
  }

  /** Returns whether anything changed. */
  boolean rewrite() {
    List<StackEdit> edits = new ArrayList<>(uses.monitors());
    for (SuperCall call : uses.superCalls()) {
      edits.addAll(call.edits());
    }
    Frames.apply(edits);
    for (StackEdit monitor : uses.monitors()) {
      if (monitor.to().getOpcode() == MONITORENTER) {
        Frames.widenLockVariable(monitor.from(), monitor.to());
      }
      method.instructions.insert(monitor.from(), monitorOfMixin());
    }
    for (SuperCall call : uses.superCalls()) {
      rewrite(call);
    }
    for (MethodInsnNode call : uses.states()) {
      LdcInsnNode literal = (LdcInsnNode) call.getPrevious();
      MemberRef state = new MemberRef(call.owner, Api.STATE, ((Type) literal.cst).getDescriptor());
      Frames.remove(method, literal);
      method.instructions.set(
          call, SiteSpec.of(Op.STATE, NOP, state).instruction(Types.OBJECT, List.of(Types.OBJECT)));
    }
    for (MemberUse use : uses.members()) {
      rewrite(use);
    }
    return !(edits.isEmpty()
        && uses.superCalls().isEmpty()
        && uses.states().isEmpty()
        && uses.members().isEmpty());
  }

  static AbstractInsnNode monitorOfMixin() {
    return SiteSpec.of(Op.MONITOR).instruction(Types.OBJECT, List.of(Types.OBJECT));
  }

  private void rewrite(SuperCall call) {
    SiteSpec site;
    MethodInfo caller = call.caller();
    if (call.spelling() == SuperCall.Spelling.TYPED) {
      site = SiteSpec.of(Op.TYPED_SUPER, call.call().getOpcode(), Code.ref(call.call()));
    } else if (caller != null) {
      site =
          new SiteSpec(
              pool.kind(call.holder()) == Kind.MIXIN ? Op.MIXIN_SUPER : Op.SUPER,
              call.spelling() == SuperCall.Spelling.ARRAY ? ANEWARRAY : NOP,
              new MemberRef(caller.owner(), caller.name(), caller.descriptor()),
              Types.descriptor(call.result(), call.arguments()),
              false);
    } else {
      site = SiteSpec.of(Op.MIXIN_SUPER);
    }
    List<Type> operands = new ArrayList<>(call.arguments());
    operands.add(0, Types.OBJECT);
    replace(call.call(), site, call.result(), operands);
    for (AbstractInsnNode instruction : call.scaffolding()) {
      Frames.remove(method, instruction);
    }
  }

  private void rewrite(MemberUse use) {
    AbstractInsnNode instruction = use.instruction();
    boolean inTwin = selfLocal != NO_TWIN;
    boolean initialises = method.name.charAt(0) == '<' && owner.equals(use.owner());
    int opcode = instruction.getOpcode();
    Op shadow = Code.hasReceiver(instruction) ? Op.SHADOW : Op.STATIC_SHADOW;
    switch (use.role()) {
      case SELF -> {
        if (inTwin) {
          method.instructions.insertBefore(instruction, new InsnNode(POP));
          method.instructions.set(instruction, new VarInsnNode(ALOAD, selfLocal));
        } else {
          replace(instruction, Op.SELF, use);
        }
      }
      case FIELD -> {
        if (!inTwin && !initialises) {
          replace(instruction, Op.FIELD, use);
        }
      }
      case HELPER -> {
        if (inTwin) {
          replace(instruction, Op.HELPER, use);
        }
      }
      case SHADOW_FIELD -> {
        if (initialises && (opcode == PUTFIELD || opcode == PUTSTATIC)) {
          drop(instruction);
        } else {
          replace(instruction, shadow, use);
        }
      }
      case SHADOW_METHOD -> replace(instruction, shadow, use);
      case LAYER_METHOD -> replace(instruction, Op.LAYER_CALL, use);
    }
  }

  private void drop(AbstractInsnNode write) {
    for (Type operand : Code.operands(write)) {
      method.instructions.insert(write, new InsnNode(operand.getSize() == 2 ? POP2 : POP));
    }
    method.instructions.remove(write);
  }

  private void replace(AbstractInsnNode instruction, Op op, MemberUse use) {
    MemberRef named = Code.ref(instruction);
    MemberRef declared = new MemberRef(use.owner(), named.name(), named.descriptor());
    replace(
        instruction,
        SiteSpec.of(op, instruction.getOpcode(), declared),
        Code.result(instruction),
        Code.operands(instruction));
  }

  private void replace(
      AbstractInsnNode instruction, SiteSpec site, Type result, List<Type> operands) {
    boolean passesContext =
        selfLocal != NO_TWIN && site.op() != Op.STATIC_SHADOW && site.op() != Op.SUPER;
    List<Type> context = passesContext ? List.of(Types.OBJECT, Types.OBJECT) : List.of();
    List<Type> all = new ArrayList<>(operands);
    all.addAll(context);
    method.instructions.insertBefore(instruction, Code.load(context, selfLocal));
    SiteSpec placed =
        new SiteSpec(site.op(), site.opcode(), site.member(), site.shape(), passesContext);
    method.instructions.set(instruction, placed.instruction(result, all));
  }
}
