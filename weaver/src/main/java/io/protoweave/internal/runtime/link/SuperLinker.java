package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.FixedCallSite;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.Operand;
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
    ClassStacks holder = holderOf(caller, spec);
    MethodSlot own = holder.plan().table().namedBy(spec);
    MethodType stack = type.insertParameterTypes(0, Object.class);
    Function<StackPosition, MethodHandle> linker =
        position -> StackHandles.bindNull(unnamed(position, own, spec, stack, caller));
    return holder.type().isInterface()
        ? CachingCallSite.byClass(
            type, caller, receiver -> linker.apply(beneathMarker(holder, receiver)))
        : FixedCallSite.on(
            holder, type, () -> linker.apply(StackPosition.beneath(holder, Layer.OWN)));
  }

  /** Returns the marked class or marker in whose method a {@code _super(..)} is written. */
  static ClassStacks holderOf(Class<?> caller, SiteSpec spec) {
    return ClassStacks.of(MemberHandles.load(spec.member().owner(), caller.getClassLoader()));
  }

  /**
   * As {@link #inMarkedType}, for a table site. Returns null if only a call site can make the call.
   *
   * @param receiver the class of the receiver if the holder is a marker, and otherwise null
   */
  static @Nullable Object tableStep(
      Class<?> caller, SiteSpec spec, StackType site, @Nullable ClassStacks receiver) {
    ClassStacks holder = holderOf(caller, spec);
    StackPosition position =
        receiver == null
            ? StackPosition.beneath(holder, Layer.OWN)
            : beneathMarker(holder, receiver);
    Object stack = step(position, holder.plan().table().namedBy(spec), spec, caller);
    return stack == null
        ? null
        : MethodSteps.calling(
            site, Callee.of(StackType.of(spec.shape()), stack, new Operand.Argument(0)), 1);
  }

  /**
   * Returns the step that {@code _super} calls in either spelling, which is of the type of the
   * site's shape. Returns null if the call needs a method handle: to choose an overload by value,
   * to pack arguments, for a conversion that may fail, or to report an error.
   */
  static @Nullable Object step(
      StackPosition position, MethodSlot slot, SiteSpec spec, Class<?> caller) {
    StackType wanted = StackType.of(spec.shape());
    MethodSlot exact = slot;
    if (spec.kind() != SiteKind.TYPED_SUPER) {
      List<MethodSlot> overloads = position.implemented(slot);
      OverloadSelection selection = select(overloads, slot, spec, caller);
      if (selection.slots().isEmpty()) {
        return MethodTable.first(overloads, slot) == null ? emptyStep(slot, wanted) : null;
      }
      exact = selection.slots().get(0);
      if (selection.mode() != OverloadSelection.Mode.DIRECT
          || !needsNoCheck(exact, Type.getReturnType(spec.shape()))) {
        return null;
      }
    }
    List<StackStep> steps = position.steps(exact);
    if (steps.isEmpty()) {
      return emptyStep(exact, wanted);
    }
    StackType actual = StepLinker.typeOf(exact);
    if (actual.name().equals(wanted.name())) {
      return StackComposer.compose(position, exact, steps);
    }
    boolean onlyResultDiffers =
        actual.parameters().equals(wanted.parameters())
            && (Types.isVoid(wanted.result())
                || Type.getReturnType(spec.shape()).equals(Types.OBJECT));
    return onlyResultDiffers
        ? MethodSteps.calling(
            wanted,
            Callee.of(actual, StackComposer.compose(position, exact, steps), Operand.Input.SELF))
        : null;
  }

  /** A generic method may return an object of another class than its type argument. */
  private static boolean needsNoCheck(MethodSlot overload, Type wanted) {
    return Types.isVoid(wanted)
        || wanted.equals(Types.OBJECT)
        || wanted.equals(overload.top().returnType());
  }

  /** With nothing beneath, a void method does nothing. */
  private static @Nullable Object emptyStep(MethodSlot slot, StackType wanted) {
    return Types.isVoid(slot.type().getReturnType()) && Types.isVoid(wanted.result())
        ? MethodSteps.empty(wanted)
        : null;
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
    return FixedCallSite.on(
        caller,
        type,
        () ->
            StackHandles.bindNull(
                requireNonNull(StackComposer.stack(StackPosition.inherited(stacks), slot))));
  }
}
