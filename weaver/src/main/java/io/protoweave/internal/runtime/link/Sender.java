package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerShape;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Implements {@code Prototypes.send}, which calls a method by name. The overloads of each name are
 * cached on the receiver's shape.
 */
public final class Sender {
  private Sender() {}

  /**
   * The cache key for static methods, which keeps them apart from instance methods of the same
   * name.
   */
  private record StaticName(String name) {}

  public static @Nullable Object send(
      Object target, String name, @Nullable Object @Nullable [] args) throws Throwable {
    ObjectLayers layers = ObjectLayers.of(target);
    return !(target instanceof Class)
            && layers.shape().recall(name) instanceof OverloadChooser known
        ? known.call(name, layers, target, args)
        : findAndSend(target, name, OverloadChooser.detached(args));
  }

  private static @Nullable Object findAndSend(
      Object target, String name, @Nullable Object @Nullable [] args) throws Throwable {
    if (target instanceof Class<?> type && !type.isPrimitive()) {
      LayerShape shape = ClassStacks.of(type).noOwnLayers().shape();
      OverloadChooser statics =
          shape.memo(
              new StaticName(name),
              OverloadChooser.class,
              () -> choices(shape, name, true),
              Sender::exists);
      if (exists(statics) || ClassStacks.of(Class.class).plan().table().named(name).isEmpty()) {
        return call(statics, shape, name, null, null, args);
      }
    }
    ObjectLayers layers = ObjectLayers.of(target);
    LayerShape shape = layers.shape();
    return call(
        shape.memo(name, OverloadChooser.class, () -> choices(shape, name, false), Sender::exists),
        shape,
        name,
        layers,
        target,
        args);
  }

  private static @Nullable Object call(
      OverloadChooser choices,
      LayerShape shape,
      String name,
      @Nullable ObjectLayers layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    if (!exists(choices)) {
      throw unknown(shape, name, self == null, "Prototypes.send");
    }
    return choices.call(name, layers, self, args);
  }

  /** Throws unless {@link #send} would find a method of this name. */
  public static void check(Object target, String name, String operation) {
    LayerShape shape = ObjectLayers.of(target).shape();
    LayerShape statics =
        target instanceof Class<?> type && !type.isPrimitive()
            ? ClassStacks.of(type).noOwnLayers().shape()
            : null;
    if (callable(shape, name, false).isEmpty()
        && (statics == null || callable(statics, name, true).isEmpty())) {
      throw unknown(statics == null ? shape : statics, name, statics != null, operation);
    }
  }

  private static WeaveException unknown(
      LayerShape shape, String name, boolean isStatic, String operation) {
    return Problems.error(
        shape.stacks().type().getName()
            + " has no "
            + (isStatic ? "static " : "")
            + "method named \""
            + name
            + "\".",
        operation,
        StackPosition.top(shape).table().suggest(name)
            + "A method that a patch adds is there only while the patch is open.");
  }

  private static List<MethodSlot> callable(LayerShape shape, String name, boolean onlyStatic) {
    List<MethodSlot> slots =
        new ArrayList<>(ReceiverCalls.callable(StackPosition.top(shape), name));
    slots.removeIf(slot -> onlyStatic && !slot.isStatic());
    return slots;
  }

  private static boolean exists(OverloadChooser choices) {
    return !choices.isEmpty();
  }

  private static OverloadChooser choices(LayerShape shape, String name, boolean onlyStatic) {
    StackPosition top = StackPosition.top(shape);
    return new OverloadChooser(
        callable(shape, name, onlyStatic),
        slot -> StackHandles.spread(requireNonNull(ReceiverCalls.entry(top, slot))),
        shape.stacks().type());
  }
}
