package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.emit.SiteSpec;
import io.protoweave.internal.jvm.Arguments;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Hook;
import io.protoweave.internal.stack.Location;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Shape;
import io.protoweave.internal.stack.Site;
import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.Store;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Links the calls that enter a stack from a real method. */
final class HookLinker {
  private static final Lookup LOOKUP = MethodHandles.lookup();
  private static final MethodHandle IS_INSTANCE = Members.own(LOOKUP, "isInstance");
  private static final MethodHandle IS_INSTANCE_WEAKLY = Members.own(LOOKUP, "isInstanceWeakly");
  static final MethodHandle IS_ABSENT = Members.own(LOOKUP, "isAbsent");
  private static final MethodHandle LAYERS = Members.own(Jvm.in(Slots.class), "layers");

  private static final MethodHandle SHAPE = Members.own(Jvm.in(Slots.class), "shape");

  private final ClassStacks owner;
  private final Hook hook;
  private final Slot slot;

  private HookLinker(ClassStacks owner, Hook hook, Slot slot) {
    this.owner = owner;
    this.hook = hook;
    this.slot = slot;
  }

  static CallSite call(ClassStacks owner, SiteSpec spec, MethodType type) {
    Hook hook = owner.hook(spec.methodKey());
    return Site.on(
        hook, type, new HookLinker(owner, hook, spec.slotIn(owner.plan().table()))::link);
  }

  static CallSite javaSuper(ClassStacks caller, SiteSpec spec, MethodType type) {
    Class<?> above =
        spec.opcode() == INVOKEINTERFACE
            ? Members.supertype(caller.type(), spec.member().owner())
            : caller.type().getSuperclass();
    ClassStacks stacks = ClassStacks.of(requireNonNull(above));
    return Site.on(caller, type, () -> fromTop(stacks, spec.slotIn(stacks.plan().table())));
  }

  private MethodHandle link() {
    MethodHandle target = fromTop(owner, slot);
    if (slot.isStatic()) {
      return Handles.bindNull(target);
    }
    List<ClassStacks> heirs = hook.heirs();
    if (!heirs.isEmpty()) {
      MethodHandle byClass =
          Site.byClass(target.type(), owner.type(), this::forClass).dynamicInvoker();
      for (ClassStacks heir : heirs) {
        MethodHandle test =
            Jvm.outlives(heir.type(), owner.type())
                ? IS_INSTANCE.bindTo(heir.type())
                : IS_INSTANCE_WEAKLY.bindTo(new WeakReference<>(heir.type()));
        target = MethodHandles.guardWithTest(test, byClass, target);
      }
    }
    if (hook.servesObjects()) {
      MethodHandle without = Handles.ignoreFirst(Handles.ignoreFirst(target));
      MethodHandle either =
          Site.byShape(Handles.stackType(slot), owner.type(), this::forShape)
              .unless(IS_ABSENT, without)
              .dynamicInvoker();
      either = MethodHandles.filterArguments(either, 0, SHAPE, LAYERS);
      MethodType fromSlots = either.type().dropParameterTypes(0, 1);
      either =
          Arguments.pick(either, fromSlots, Arguments.positions(0, fromSlots.parameterCount(), 0));
      target = MethodHandles.foldArguments(either, slotsReader());
    }
    return target;
  }

  /**
   * The receiver's class picks the reader, unless the owner is itself a {@code Delegating} class or
   * no prototype has a layer here.
   */
  private MethodHandle slotsReader() {
    if (!hook.servesPrototypes()) {
      return Store.reader(owner.type());
    }
    return owner.isDelegating() && !owner.type().isInterface()
        ? Inheritance.reader(owner.type())
        : Site.byClass(
                Store.reader(owner.type()).type(),
                owner.type(),
                stacks -> Inheritance.reader(stacks.type()))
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

  private MethodHandle forShape(Shape shape) {
    return entersHere(shape.stacks())
        ? requireNonNull(Composer.stack(Position.top(shape), slot))
        : Handles.ignoreFirst(forClass(shape.stacks()));
  }

  private boolean entersHere(ClassStacks stacks) {
    Location location = Location.of(stacks, slot);
    return location != null && location.hook() == hook;
  }

  private static MethodHandle fromTop(ClassStacks stacks, Slot slot) {
    return Handles.bindNull(requireNonNull(Composer.stack(Position.top(stacks), slot)));
  }

  static boolean isInstance(Class<?> type, Object receiver) {
    return type.isInstance(receiver);
  }

  static boolean isInstanceWeakly(WeakReference<Class<?>> type, Object receiver) {
    Class<?> alive = type.get();
    return alive != null && alive.isInstance(receiver);
  }

  static boolean isAbsent(@Nullable Object shape) {
    return shape == null;
  }
}
