package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.plan.ShadowRules;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import org.objectweb.asm.Type;

/** Links a mixin's use of a shadow, or of an abstract method, to the target's member. */
final class ShadowLinker {
  private ShadowLinker() {}

  /** Returns {@code (self, args)}. */
  static MethodHandle link(ClassStacks target, MethodTable table, MixinInfo mixin, SiteSpec spec) {
    MemberRef member = spec.member();
    if (member.descriptor().charAt(0) != '(') {
      FieldInfo field =
          requireNonNull(
              ShadowRules.field(mixin, table, member.name(), Type.getType(member.descriptor())));
      Class<?> declarer = requireNonNull(MemberHandles.supertype(target.type(), field.owner()));
      MethodHandle access =
          Jvm.extension()
              .fieldAccess(
                  declarer, field, spec.opcode() == PUTFIELD || spec.opcode() == PUTSTATIC);
      return field.is(ACC_STATIC) ? StackHandles.ignoreFirst(access) : access;
    }
    MethodInfo shadow = requireNonNull(mixin.pool().get(member.owner()).method(spec.methodKey()));
    MethodSlot slot = requireNonNull(ShadowRules.method(table, shadow));
    MethodHandle real = ReceiverCalls.real(target, slot);
    if (real != null) {
      return StackHandles.bindNull(real);
    }
    return slot.isStatic()
        ? StackHandles.bindNull(entry(StackPosition.top(target), slot))
        : ReceiverCalls.byShape(
            StackHandles.stackType(slot),
            target.type(),
            shape -> entry(StackPosition.top(shape), slot));
  }

  private static MethodHandle entry(StackPosition top, MethodSlot slot) {
    MethodHandle entry = ReceiverCalls.entry(top, slot);
    return entry != null ? entry : ReceiverCalls.gone(slot, top);
  }
}
