package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.emit.SiteSpec;
import io.protoweave.internal.field.Layout;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.MethodTable;
import io.protoweave.internal.plan.MixinInfo;
import io.protoweave.internal.plan.Shadows;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.FieldInfo;
import io.protoweave.internal.read.MemberRef;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Position;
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
              Shadows.field(mixin, table, member.name(), Type.getType(member.descriptor())));
      Class<?> declarer = requireNonNull(Members.supertype(target.type(), field.owner()));
      MethodHandle access =
          Layout.access(declarer, field, spec.opcode() == PUTFIELD || spec.opcode() == PUTSTATIC);
      return field.is(ACC_STATIC) ? Handles.ignoreFirst(access) : access;
    }
    MethodInfo shadow = requireNonNull(mixin.pool().get(member.owner()).method(spec.methodKey()));
    Slot slot = requireNonNull(Shadows.method(table, shadow));
    MethodHandle real = Receivers.real(target, slot);
    if (real != null) {
      return Handles.bindNull(real);
    }
    return slot.isStatic()
        ? Handles.bindNull(entry(Position.top(target), slot))
        : Receivers.byShape(
            Handles.stackType(slot), target.type(), shape -> entry(Position.top(shape), slot));
  }

  private static MethodHandle entry(Position top, Slot slot) {
    MethodHandle entry = Receivers.entry(top, slot);
    return entry != null ? entry : Receivers.gone(slot, top);
  }
}
