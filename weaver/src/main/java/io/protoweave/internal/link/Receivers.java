package io.protoweave.internal.link;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Location;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Shape;
import io.protoweave.internal.stack.Site;
import io.protoweave.internal.state.Slots;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Calls that go to the top of whatever stack the receiver has at that moment. */
public final class Receivers {
  private static final MethodHandle OR_NONE = Members.own(MethodHandles.lookup(), "orNone");

  private Receivers() {}

  /** Returns {@code (self)OwnLayers} for objects of exactly one class. */
  static MethodHandle ownLayers(ClassStacks stacks) {
    return MethodHandles.filterReturnValue(
        Inheritance.reader(stacks.type()), OR_NONE.bindTo(stacks.noOwnLayers()));
  }

  static Object orNone(OwnLayers none, @Nullable Object[] slots) {
    Object layers = Slots.layers(slots);
    return layers == null ? none : layers;
  }

  /**
   * Returns {@code (self, args)}, linked for each class and list of own layers that it meets.
   *
   * @param stack the type {@code (layers, self, args)} of what {@code linker} gives
   */
  static MethodHandle byShape(
      MethodType stack, Class<?> owner, Function<Shape, MethodHandle> linker) {
    return Site.byClass(
            stack.dropParameterTypes(0, 1),
            owner,
            stacks ->
                MethodHandles.foldArguments(
                    OwnLayers.feeding(Site.byShape(stack, stacks.type(), linker)),
                    ownLayers(stacks)))
        .dynamicInvoker();
  }

  /**
   * Returns the stack of a call from outside. It goes through the real method where there is one,
   * so that it takes the same lock and meets the same other agents as any call.
   */
  static @Nullable MethodHandle entry(Position top, Slot slot) {
    MethodHandle real = real(top.stacks(), slot);
    return real != null ? real : Composer.stack(top, slot);
  }

  static @Nullable MethodHandle real(ClassStacks stacks, Slot slot) {
    Location location = Location.of(stacks, slot);
    if (location == null) {
      return null;
    }
    MethodInfo method = location.method();
    MethodHandle call =
        Members.method(
            location.owner().type(),
            slot.isStatic() ? INVOKESTATIC : INVOKEVIRTUAL,
            method.name(),
            method.descriptor());
    return Handles.asStack(call, slot.isStatic());
  }

  /**
   * Returns the methods of a name that callers may choose from, the JDK's non-public ones aside.
   */
  public static List<Slot> callable(Position top, String name) {
    List<Slot> callable = new ArrayList<>();
    for (Slot slot : top.table().namedOrConcealed(name)) {
      Class<?> declarer = Members.supertype(top.stacks().type(), slot.top().owner());
      if (slot.implemented()
          && (slot.top().is(ACC_PUBLIC) || declarer == null || Jvm.isOpen(declarer))) {
        callable.add(slot);
      }
    }
    return callable;
  }

  /** Returns a stack for a method whose layer has been taken off. */
  static MethodHandle gone(Slot slot, Position top) {
    Class<?> type = top.stacks().type();
    return Failures.throwing(
        Handles.stackType(slot),
        type,
        type.getName()
            + " no longer has "
            + slot.spell()
            + ".\n  The patch that added it has been closed; keep it open while the method is in use.");
  }
}
