package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CalleeHandles;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.plan.ShadowRules;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Links a mixin's use of a shadow, or of an abstract method, to the target's member. */
record ShadowLinker(ClassStacks target, MethodTable table, MixinInfo mixin, SiteSpec spec) {
  /** Returns {@code (self, args)}. */
  MethodHandle link() {
    Callee plain = callee(new Operand.Argument(0));
    if (plain != null) {
      return CalleeHandles.of(plain, 1);
    }
    if (isField()) {
      FieldInfo field = field();
      MethodHandle access = Jvm.extension().fieldAccess(declarerOf(field), field, writes());
      return field.is(ACC_STATIC) ? StackHandles.ignoreFirst(access) : access;
    }
    MethodSlot slot = slot();
    return slot.isStatic()
        ? StackHandles.bindNull(entry(StackPosition.top(target), slot))
        : ReceiverCalls.byShape(
            StackHandles.stackType(slot),
            target.type(),
            shape -> entry(StackPosition.top(shape), slot));
  }

  /**
   * Returns the one instruction that uses the member. There is none for a managed field, for a
   * write of a final field, and for a method that exists only in layers.
   */
  @Nullable Callee callee(Operand self) {
    if (!isField()) {
      return ReceiverCalls.real(target, slot(), self);
    }
    FieldInfo field = field();
    Class<?> declarer = declarerOf(field);
    for (FieldInfo managed : ManagedFields.of(Jvm.pools().of(declarer), field.owner())) {
      if (managed.name().equals(field.name())) {
        return null;
      }
    }
    return writes() && field.is(ACC_FINAL) ? null : Callee.of(declarer, field, writes(), self);
  }

  private boolean isField() {
    return spec.member().descriptor().charAt(0) != '(';
  }

  private boolean writes() {
    return spec.opcode() == PUTFIELD || spec.opcode() == PUTSTATIC;
  }

  private FieldInfo field() {
    MemberRef member = spec.member();
    return requireNonNull(
        ShadowRules.field(mixin, table, member.name(), Type.getType(member.descriptor())));
  }

  private Class<?> declarerOf(FieldInfo field) {
    return requireNonNull(MemberHandles.supertype(target.type(), field.owner()));
  }

  private MethodSlot slot() {
    MethodInfo shadow =
        requireNonNull(mixin.pool().get(spec.member().owner()).method(spec.methodKey()));
    return requireNonNull(ShadowRules.method(table, shadow));
  }

  private static MethodHandle entry(StackPosition top, MethodSlot slot) {
    MethodHandle entry = ReceiverCalls.entry(top, slot);
    return entry != null ? entry : ReceiverCalls.gone(slot, top);
  }
}
