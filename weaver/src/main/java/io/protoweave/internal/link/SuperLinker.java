package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ANEWARRAY;

import io.protoweave.internal.emit.SiteSpec;
import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.Values;
import io.protoweave.internal.plan.MethodTable;
import io.protoweave.internal.plan.Overloads;
import io.protoweave.internal.plan.Selection;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MemberRef;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Site;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.function.Function;
import org.objectweb.asm.Type;

/** Links {@code _super}, in both spellings, from a position down. */
final class SuperLinker {
  private SuperLinker() {}

  static CallSite inMarkedType(Class<?> caller, SiteSpec spec, MethodType type) {
    ClassStacks holder =
        ClassStacks.of(Members.load(spec.member().owner(), caller.getClassLoader()));
    Slot own = spec.slotIn(holder.plan().table());
    MethodType stack = type.insertParameterTypes(0, Object.class);
    Function<Position, MethodHandle> linker =
        position -> Handles.bindNull(unnamed(position, own, spec, stack, caller));
    return holder.type().isInterface()
        ? Site.byClass(type, caller, receiver -> linker.apply(beneathMarker(holder, receiver)))
        : Site.on(holder, type, () -> linker.apply(Position.beneath(holder, Layer.OWN)));
  }

  /** A marker is applied once in a line of classes, so the receiver tells where it lies. */
  private static Position beneathMarker(ClassStacks marker, ClassStacks receiver) {
    for (ClassStacks level : receiver.lineage()) {
      for (Layer layer : level.type().isInterface() ? List.<Layer>of() : level.loadTime()) {
        if (layer.type().code() == marker.type()) {
          return Position.beneath(level, layer.rank());
        }
      }
    }
    return Position.beneath(marker, Layer.OWN);
  }

  /** Links {@code _super.m(..)} as a stack of the given type. */
  static MethodHandle named(Position position, Slot slot, MethodType type, Class<?> caller) {
    MethodHandle stack = Composer.stack(position, slot);
    return stack != null ? stack.asType(type) : nothingBeneath(position, slot, type, caller);
  }

  /** Links {@code _super(..)}, written in the method {@code own}, as a stack of the given type. */
  static MethodHandle unnamed(
      Position position, Slot own, SiteSpec spec, MethodType type, Class<?> caller) {
    List<Type> arguments = List.of(Type.getArgumentTypes(spec.shape()));
    List<Slot> overloads = position.implemented(own);
    boolean isArray = spec.opcode() == ANEWARRAY;
    Selection selection =
        Overloads.forSuper(
            overloads, own, arguments, isArray, ClassPool.of(caller.getClassLoader()));
    if (selection.slots().isEmpty() && MethodTable.first(overloads, own) == null) {
      return nothingBeneath(position, own, type, caller);
    }
    if (selection.slots().isEmpty() || selection.mode() == Selection.Mode.TIE) {
      throw Problems.error(selection.failure(arguments, overloads), place(spec), Selection.REMEDY);
    }
    MethodHandle call =
        Selected.link(
            selection,
            type,
            isArray,
            slot -> requireNonNull(Composer.stack(position, slot)),
            caller);
    return Values.returning(call, type.returnType(), caller, "_super(..) in " + place(spec))
        .asType(type);
  }

  private static String place(SiteSpec spec) {
    MemberRef member = spec.member();
    return Types.spell(member.owner())
        + "."
        + Types.spell(member.name(), List.of(Type.getArgumentTypes(member.descriptor())));
  }

  private static MethodHandle nothingBeneath(
      Position position, Slot slot, MethodType type, Class<?> caller) {
    if (Types.isVoid(slot.type().getReturnType())) {
      return MethodHandles.empty(type);
    }
    return Failures.throwing(
        type,
        caller,
        "_super has nothing to call: no "
            + slot.spell()
            + " lies beneath "
            + caller.getName()
            + " in "
            + position.stacks().type().getName()
            + ".\n  Return a value without _super, or put a layer that has the method beneath this one.");
  }
}
