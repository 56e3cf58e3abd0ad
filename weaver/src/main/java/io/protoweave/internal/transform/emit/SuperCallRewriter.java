package io.protoweave.internal.transform.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.SWAP;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.code.FrameStackEdit;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Replaces the uses of {@code _super} in one method with calls of the stack beneath. */
final class SuperCallRewriter {
  private final ClassPool pool;
  private final String owner;
  private final MethodNode method;

  /** In a twin, the local variable that holds the target. The next local holds the layer. */
  private final int selfLocal;

  /** The first of the local variables in which the arguments of {@code _super} wait briefly. */
  private final int spareLocal;

  SuperCallRewriter(ClassPool pool, String owner, MethodNode method, int selfLocal) {
    this.pool = pool;
    this.owner = owner;
    this.method = method;
    this.selfLocal = selfLocal;
    spareLocal = method.maxLocals;
  }

  void rewrite(SuperCall call) {
    SiteSpec site;
    String shape = Types.descriptor(call.result(), call.arguments());
    MethodInfo caller = call.caller();
    if (call.spelling() == SuperCall.Spelling.TYPED) {
      site =
          new SiteSpec(
              SiteKind.TYPED_SUPER,
              call.call().getOpcode(),
              Bytecode.ref(call.call()),
              shape,
              false);
    } else if (caller != null) {
      site =
          new SiteSpec(
              pool.kind(call.holder()) == ClassKind.MIXIN ? SiteKind.MIXIN_SUPER : SiteKind.SUPER,
              call.spelling() == SuperCall.Spelling.ARRAY ? ANEWARRAY : NOP,
              new MemberRef(caller.owner(), caller.name(), caller.descriptor()),
              shape,
              false);
    } else {
      site = SiteSpec.of(SiteKind.MIXIN_SUPER);
    }
    if (site.kind() == SiteKind.SUPER && isPlainSuperCall(call)) {
      method.instructions.insertBefore(call.call(), plainSuperCall(call));
      method.instructions.remove(call.call());
    } else if (site.kind() == SiteKind.SUPER) {
      List<Type> operands = new ArrayList<>(call.arguments());
      operands.add(0, Types.OBJECT);
      method.instructions.set(call.call(), site.instruction(call.result(), operands));
    }
    for (AbstractInsnNode instruction : call.scaffolding()) {
      FrameEditor.remove(method, instruction);
    }
    if (site.kind() != SiteKind.SUPER) {
      method.instructions.insertBefore(call.call(), callBeneath(call, site));
      method.instructions.remove(call.call());
    }
  }

  /** Whether {@code _super(..)} in a marked class can become Java's own {@code super.m(..)}. */
  private boolean isPlainSuperCall(SuperCall call) {
    MethodInfo caller = requireNonNull(call.caller());
    Type result = caller.returnType();
    boolean keepsTypes =
        call.spelling() == SuperCall.Spelling.SHORT
            && call.arguments().equals(caller.parameters())
            && (Types.isVoid(call.result())
                || call.result().equals(result)
                || call.result().equals(Types.OBJECT));
    // A frame among the arguments no longer has the classes of those before it.
    for (FrameStackEdit edit : call.edits()) {
      for (AbstractInsnNode at = edit.from();
          at != null && !at.equals(edit.to());
          at = at.getNext()) {
        keepsTypes &= !(at instanceof FrameNode);
      }
    }
    return keepsTypes
        && caller.owner().equals(owner)
        && call.call().owner.equals(owner)
        && caller.key().equals(method.name + method.desc)
        && LoadTimeStack.isSuperclassBeneath(ClassPlan.of(pool, owner), caller);
  }

  private InsnList plainSuperCall(SuperCall call) {
    MethodNode code = new MethodNode();
    code.visitMethodInsn(
        INVOKESPECIAL, pool.get(owner).superName(), method.name, method.desc, false);
    Conversions.convert(
        new GeneratorAdapter(code, ACC_STATIC, "", "()V"),
        Type.getReturnType(method.desc),
        call.result());
    return code.instructions;
  }

  /**
   * Returns code that fetches the stack beneath the mixin's layer, and calls it. The operand stack
   * holds the mixin and then the arguments.
   */
  private InsnList callBeneath(SuperCall call, SiteSpec site) {
    StackType type = StackType.of(call.result(), call.arguments());
    InsnList code = new InsnList();
    InsnList arguments = takeLoadsBefore(call.call(), call.arguments().size());
    int size = 0;
    if (arguments == null) {
      code.add(Bytecode.spill(call.arguments(), spareLocal));
      arguments = Bytecode.load(call.arguments(), spareLocal);
      size = Bytecode.size(call.arguments());
    }
    method.maxLocals =
        Math.max(
            method.maxLocals, spareLocal + size + (selfLocal == ApiUseRewriter.NO_TWIN ? 1 : 0));
    int self = selfLocal;
    if (selfLocal == ApiUseRewriter.NO_TWIN) {
      self = spareLocal + size;
      code.add(Bytecode.of(new InsnNode(DUP), ApiUseRewriter.askMixin(SiteKind.TARGET)));
      code.add(Bytecode.of(new VarInsnNode(ASTORE, self), ApiUseRewriter.askMixin(SiteKind.LAYER)));
    } else {
      code.add(Bytecode.of(new InsnNode(POP), new VarInsnNode(ALOAD, selfLocal + 1)));
    }
    code.add(
        Bytecode.of(
            new InsnNode(DUP),
            site.instruction(Types.OBJECT, List.of(Types.OBJECT)),
            new TypeInsnNode(CHECKCAST, type.name()),
            new InsnNode(SWAP),
            new VarInsnNode(ALOAD, self)));
    code.add(arguments);
    code.add(new MethodInsnNode(INVOKEVIRTUAL, type.name(), StackType.CALL, type.callDescriptor()));
    code.add(Bytecode.castTo(call.result()));
    return code;
  }

  /**
   * If a call's arguments come straight from variables, this removes those loads and returns them.
   * They need not be spilled then, which keeps a typical layer small enough for C1 to inline.
   */
  private @Nullable InsnList takeLoadsBefore(AbstractInsnNode call, int count) {
    AbstractInsnNode at = call.getPrevious();
    for (int i = 0; i < count; i++, at = at.getPrevious()) {
      if (at == null || at.getOpcode() < ILOAD || at.getOpcode() > ALOAD) {
        return null;
      }
    }
    InsnList loads = new InsnList();
    for (int i = 0; i < count; i++) {
      AbstractInsnNode load = call.getPrevious();
      method.instructions.remove(load);
      loads.insert(load);
    }
    return loads;
  }
}
