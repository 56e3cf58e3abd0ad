package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.LayerShape;
import io.protoweave.internal.runtime.stack.MethodHook;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.util.List;

/**
 * Links the {@code CALL} site of a hook, through which a real method enters its stack, and the
 * sites that replace {@code super.m(..)}.
 */
final class HookLinker {
  private static final MethodHandle IS_INSTANCE = MemberHandles.own(HookLinker.class, "isInstance");
  private static final MethodHandle IS_INSTANCE_WEAKLY =
      MemberHandles.own(HookLinker.class, "isInstanceWeakly");

  private static final MethodHandle LAYERS = MemberHandles.own(StateArray.class, "layers");

  private static final MethodHandle SHAPE = MemberHandles.own(StateArray.class, "shape");

  private final ClassStacks owner;
  private final MethodHook hook;
  private final MethodSlot slot;

  private HookLinker(ClassStacks owner, MethodHook hook, MethodSlot slot) {
    this.owner = owner;
    this.hook = hook;
    this.slot = slot;
  }

  static CallSite call(ClassStacks owner, SiteSpec spec, MethodType type) {
    MethodHook hook = owner.hook(spec.methodKey());
    return CachingCallSite.on(
        hook, type, new HookLinker(owner, hook, owner.plan().table().namedBy(spec))::link);
  }

  static CallSite javaSuper(ClassStacks caller, SiteSpec spec, MethodType type) {
    Class<?> above =
        spec.opcode() == INVOKEINTERFACE
            ? MemberHandles.supertype(caller.type(), spec.member().owner())
            : caller.type().getSuperclass();
    ClassStacks stacks = ClassStacks.of(requireNonNull(above));
    return CachingCallSite.on(
        caller, type, () -> fromTop(stacks, stacks.plan().table().namedBy(spec)));
  }

  /**
   * Returns the hook's target, {@code (self, args)}. It starts as the owner's own stack. Tests for
   * subclasses and for objects with layers are added only while such layers exist, so the common
   * case pays for neither.
   */
  private MethodHandle link() {
    MethodHandle target = fromTop(owner, slot);
    if (slot.isStatic()) {
      return StackHandles.bindNull(target);
    }
    List<ClassStacks> subtypes = hook.subtypes();
    if (!subtypes.isEmpty()) {
      MethodHandle byClass =
          CachingCallSite.byClass(target.type(), owner.type(), this::forClass).dynamicInvoker();
      for (ClassStacks subtype : subtypes) {
        MethodHandle test =
            Jvm.outlives(subtype.type(), owner.type())
                ? IS_INSTANCE.bindTo(subtype.type())
                : IS_INSTANCE_WEAKLY.bindTo(new WeakReference<>(subtype.type()));
        target = MethodHandles.guardWithTest(test, byClass, target);
      }
    }
    if (hook.servesObjects()) {
      // either starts as (shape, layers, self, args). A null shape means that the object has no
      // layers, and falls back to the class's stack.
      MethodHandle without = StackHandles.ignoreFirst(StackHandles.ignoreFirst(target));
      MethodHandle either =
          CachingCallSite.byShape(StackHandles.stackType(slot), owner.type(), this::forShape)
              .unless(HandleCalls.IS_NULL, without)
              .dynamicInvoker();
      // (state array, state array, self, args), and then (state array, self, args).
      either = MethodHandles.filterArguments(either, 0, SHAPE, LAYERS);
      MethodType fromStateArray = either.type().dropParameterTypes(0, 1);
      either =
          ArgumentOrder.pick(
              either,
              fromStateArray,
              ArgumentOrder.positions(0, fromStateArray.parameterCount(), 0));
      // (self, args), reading the state array from self.
      target = MethodHandles.foldArguments(either, stateArrayReader());
    }
    return target;
  }

  /**
   * Returns a {@code (self)Object[]} that reads the receiver's state array. If layers on this
   * method may be borrowed, the reader is chosen by the receiver's class, unless the hook's owner
   * is itself a class that borrows.
   */
  private MethodHandle stateArrayReader() {
    if (!hook.servesBorrowers()) {
      return StateStorage.reader(owner.type());
    }
    return owner.borrowsLayers() && !owner.type().isInterface()
        ? ObjectLayers.stateReader(owner)
        : CachingCallSite.byClass(
                StateStorage.reader(owner.type()).type(),
                owner.type(),
                stacks -> ObjectLayers.stateReader(stacks))
            .dynamicInvoker();
  }

  /**
   * Returns the stack for a receiver of a subclass. If the receiver's class overrides the method,
   * the call came here through {@code super}, and the layers down to that override have already
   * run. So the stack starts at the first class that inherits this very method.
   */
  private MethodHandle forClass(ClassStacks receiver) {
    for (ClassStacks level : receiver.lineage()) {
      if (!level.type().isInterface() && entersHere(level)) {
        return fromTop(level, slot);
      }
    }
    return fromTop(owner, slot);
  }

  private MethodHandle forShape(LayerShape shape) {
    return entersHere(shape.stacks())
        ? requireNonNull(StackComposer.stack(StackPosition.top(shape), slot))
        : StackHandles.ignoreFirst(forClass(shape.stacks()));
  }

  private boolean entersHere(ClassStacks stacks) {
    HookLocation location = HookLocation.of(stacks, slot);
    return location != null && location.hook() == hook;
  }

  private static MethodHandle fromTop(ClassStacks stacks, MethodSlot slot) {
    return StackHandles.bindNull(
        requireNonNull(StackComposer.stack(StackPosition.top(stacks), slot)));
  }

  static boolean isInstance(Class<?> type, Object receiver) {
    return type.isInstance(receiver);
  }

  static boolean isInstanceWeakly(WeakReference<Class<?>> type, Object receiver) {
    Class<?> alive = type.get();
    return alive != null && alive.isInstance(receiver);
  }
}
