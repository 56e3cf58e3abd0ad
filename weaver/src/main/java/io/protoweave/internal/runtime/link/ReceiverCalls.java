package io.protoweave.internal.runtime.link;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.LayerShape;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CalleeHandles;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Links calls that start at the top of the receiver's current stack, including the object's own
 * layers.
 */
public final class ReceiverCalls {

  private ReceiverCalls() {}

  /** Returns a {@code (self)ObjectLayers} for objects of exactly one class. */
  static MethodHandle ownLayers(ClassStacks stacks) {
    return MethodHandles.filterReturnValue(
        ObjectLayers.stateReader(stacks),
        MemberHandles.own(ReceiverCalls.class, "orNone").bindTo(stacks.noOwnLayers()));
  }

  static Object orNone(ObjectLayers none, @Nullable Object[] stateArray) {
    Object layers = StateArray.layers(stateArray);
    return layers == null ? none : layers;
  }

  /**
   * Returns a {@code (self, args)} handle with two nested inline caches: one on the receiver's
   * class, and one on its shape.
   *
   * @param stack the type {@code (layers, self, args)} of the handles that {@code linker} returns
   */
  static MethodHandle byShape(
      MethodType stack, Class<?> owner, Function<LayerShape, MethodHandle> linker) {
    return CachingCallSite.byClass(
            stack.dropParameterTypes(0, 1),
            owner,
            stacks ->
                MethodHandles.foldArguments(
                    ObjectLayers.feeding(CachingCallSite.byShape(stack, stacks.type(), linker)),
                    ownLayers(stacks)))
        .dynamicInvoker();
  }

  /**
   * Returns the stack for a call from outside. It calls the real method if there is one, so that it
   * takes the same lock and passes through other agents' instrumentation like any call.
   */
  static @Nullable MethodHandle entry(StackPosition top, MethodSlot slot) {
    MethodHandle real = real(top.stacks(), slot);
    return real != null ? real : StackComposer.stack(top, slot);
  }

  static @Nullable MethodHandle real(ClassStacks stacks, MethodSlot slot) {
    Callee call = real(stacks, slot, new Operand.Argument(1));
    return call == null ? null : CalleeHandles.of(call, StackHandles.PREFIX);
  }

  /** Returns an ordinary call of a slot's method, or null if that exists only in layers. */
  static @Nullable Callee real(ClassStacks stacks, MethodSlot slot, Operand self) {
    HookLocation location = HookLocation.of(stacks, slot);
    // A method that a mixin has added is described by the mixin's, which is never static.
    return location == null
        ? null
        : Callee.of(location.owner().type(), location.method(), slot.isStatic(), self);
  }

  /**
   * Returns the methods of a name that callers may choose from. It leaves out those that are not
   * implemented, and the JDK's non-public ones unless their package is open.
   */
  public static List<MethodSlot> callable(StackPosition top, String name) {
    List<MethodSlot> callable = new ArrayList<>();
    for (MethodSlot slot : top.table().namedOrConcealed(name)) {
      Class<?> declarer = MemberHandles.supertype(top.stacks().type(), slot.top().owner());
      if (slot.implemented()
          && (slot.top().is(ACC_PUBLIC) || declarer == null || Jvm.isOpen(declarer))) {
        callable.add(slot);
      }
    }
    return callable;
  }

  /** Returns a stack that throws, for a method whose layer has been removed. */
  static MethodHandle gone(MethodSlot slot, StackPosition top) {
    Class<?> type = top.stacks().type();
    return ApiExceptions.throwing(
        StackHandles.stackType(slot),
        type,
        type.getName()
            + " no longer has "
            + slot.spell()
            + ".\n  The patch that added it has been closed; keep it open while the method is in use.");
  }
}
