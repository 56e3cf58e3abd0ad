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

/** Links the calls that enter a stack from a real method. */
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
      MethodHandle without = StackHandles.ignoreFirst(StackHandles.ignoreFirst(target));
      MethodHandle either =
          CachingCallSite.byShape(StackHandles.stackType(slot), owner.type(), this::forShape)
              .unless(HandleCalls.IS_NULL, without)
              .dynamicInvoker();
      either = MethodHandles.filterArguments(either, 0, SHAPE, LAYERS);
      MethodType fromSlots = either.type().dropParameterTypes(0, 1);
      either =
          ArgumentOrder.pick(
              either, fromSlots, ArgumentOrder.positions(0, fromSlots.parameterCount(), 0));
      target = MethodHandles.foldArguments(either, slotsReader());
    }
    return target;
  }

  /**
   * Returns {@code (self)Object[]}, which reads the receiver's state array. If layers on this
   * method may have been borrowed, the way to read them depends on the receiver's class, unless the
   * class that owns the hook settles it.
   */
  private MethodHandle slotsReader() {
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
   * A receiver whose class overrides the method has come here through {@code super}, and has met
   * the layers down to that class already. The stack starts in the first class that inherits it.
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
