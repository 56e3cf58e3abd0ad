package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.OverloadRules;
import io.protoweave.internal.transform.plan.OverloadSelection;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Links {@code _super.m(..)} and {@code _super(..)} to the stack beneath a position. */
final class SuperLinker {
  private SuperLinker() {}

  static CallSite inMarkedType(Class<?> caller, SiteSpec spec, MethodType type) {
    ClassStacks holder =
        ClassStacks.of(MemberHandles.load(spec.member().owner(), caller.getClassLoader()));
    MethodSlot own = holder.plan().table().namedBy(spec);
    MethodType stack = type.insertParameterTypes(0, Object.class);
    Function<StackPosition, MethodHandle> linker =
        position -> StackHandles.bindNull(unnamed(position, own, spec, stack, caller));
    return holder.type().isInterface()
        ? CachingCallSite.byClass(
            type, caller, receiver -> linker.apply(beneathMarker(holder, receiver)))
        : CachingCallSite.on(
            holder, type, () -> linker.apply(StackPosition.beneath(holder, Layer.OWN)));
  }

  /**
   * Finds the position beneath a marker's layer. A marker is applied only once in a class
   * hierarchy, so the receiver's class determines it.
   */
  private static StackPosition beneathMarker(ClassStacks marker, ClassStacks receiver) {
    for (ClassStacks level : receiver.lineage()) {
      for (Layer layer : level.type().isInterface() ? List.<Layer>of() : level.loadTime()) {
        if (layer.type().code() == marker.type()) {
          return StackPosition.beneath(level, layer.rank());
        }
      }
    }
    return StackPosition.beneath(marker, Layer.OWN);
  }

  /** Links {@code _super.m(..)} as a stack of the given type. */
  static MethodHandle named(
      StackPosition position, MethodSlot slot, MethodType type, Class<?> caller) {
    MethodHandle stack = StackComposer.stack(position, slot);
    return stack != null ? stack.asType(type) : nothingBeneath(position, slot, type, caller);
  }

  /** Links {@code _super(..)}, written in the method {@code own}, as a stack of the given type. */
  static MethodHandle unnamed(
      StackPosition position, MethodSlot own, SiteSpec spec, MethodType type, Class<?> caller) {
    List<Type> arguments = List.of(Type.getArgumentTypes(spec.shape()));
    List<MethodSlot> overloads = position.implemented(own);
    OverloadSelection selection = select(overloads, own, spec, caller);
    if (selection.slots().isEmpty() && MethodTable.first(overloads, own) == null) {
      return nothingBeneath(position, own, type, caller);
    }
    if (selection.slots().isEmpty() || selection.mode() == OverloadSelection.Mode.TIE) {
      throw Problems.error(
          selection.failure(arguments, overloads), place(spec), OverloadSelection.REMEDY);
    }
    MethodHandle call =
        SelectionLinker.link(
            selection,
            type,
            spec.opcode() == ANEWARRAY,
            slot -> requireNonNull(StackComposer.stack(position, slot)),
            caller);
    return ValueConversions.returning(
            call, type.returnType(), caller, "_super(..) in " + place(spec))
        .asType(type);
  }

  /**
   * Returns the one overload that {@code _super(..)} calls with its arguments as they are, and
   * whose result needs no check. Returns null if there is none.
   */
  static @Nullable MethodSlot exactOverload(
      StackPosition position, MethodSlot own, SiteSpec spec, Class<?> caller) {
    OverloadSelection selection = select(position.implemented(own), own, spec, caller);
    if (selection.slots().isEmpty() || selection.mode() != OverloadSelection.Mode.DIRECT) {
      return null;
    }
    MethodSlot slot = selection.slots().get(0);
    Type wanted = Type.getReturnType(spec.shape());
    // A generic method may return an object of another class than its type argument.
    return wanted.equals(Types.OBJECT) || wanted.equals(slot.top().returnType()) ? slot : null;
  }

  private static OverloadSelection select(
      List<MethodSlot> overloads, MethodSlot own, SiteSpec spec, Class<?> caller) {
    return OverloadRules.forSuper(
        overloads,
        own,
        List.of(Type.getArgumentTypes(spec.shape())),
        spec.opcode() == ANEWARRAY,
        Jvm.pools().of(caller.getClassLoader()));
  }

  private static String place(SiteSpec spec) {
    MemberRef member = spec.member();
    return Types.spell(member.owner())
        + "."
        + Types.spell(member.name(), List.of(Type.getArgumentTypes(member.descriptor())));
  }

  private static MethodHandle nothingBeneath(
      StackPosition position, MethodSlot slot, MethodType type, Class<?> caller) {
    if (Types.isVoid(slot.type().getReturnType())) {
      return MethodHandles.empty(type);
    }
    return ApiExceptions.throwing(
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

  /** Links Java's {@code super.m(..)} to the top of the supertype's stack. */
  static CallSite javaSuper(ClassStacks caller, SiteSpec spec, MethodType type) {
    Class<?> above =
        spec.opcode() == INVOKEINTERFACE
            ? MemberHandles.supertype(caller.type(), spec.member().owner())
            : caller.type().getSuperclass();
    ClassStacks stacks = ClassStacks.of(requireNonNull(above));
    MethodSlot slot = stacks.plan().table().namedBy(spec);
    return CachingCallSite.on(
        caller,
        type,
        () ->
            StackHandles.bindNull(
                requireNonNull(StackComposer.stack(StackPosition.top(stacks), slot))));
  }
}
