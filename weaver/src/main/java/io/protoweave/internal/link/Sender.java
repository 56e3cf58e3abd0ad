package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Shape;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Calls a method by name. */
public final class Sender {
  private Sender() {}

  /** The name of a static method, as a key that no instance method's name equals. */
  private record StaticName(String name) {}

  public static @Nullable Object send(
      Object target, String name, @Nullable Object @Nullable [] args) throws Throwable {
    OwnLayers layers = Inheritance.layersOf(target);
    return !(target instanceof Class) && layers.shape().recall(name) instanceof Choices known
        ? known.call(name, layers, target, args)
        : findAndSend(target, name, Choices.detached(args));
  }

  private static @Nullable Object findAndSend(
      Object target, String name, @Nullable Object @Nullable [] args) throws Throwable {
    if (target instanceof Class<?> type && !type.isPrimitive()) {
      Shape shape = ClassStacks.of(type).noOwnLayers().shape();
      Choices statics =
          shape.memo(
              new StaticName(name),
              Choices.class,
              () -> choices(shape, name, true),
              Sender::exists);
      if (exists(statics) || ClassStacks.of(Class.class).plan().table().named(name).isEmpty()) {
        return call(statics, shape, name, null, null, args);
      }
    }
    OwnLayers layers = Inheritance.layersOf(target);
    Shape shape = layers.shape();
    return call(
        shape.memo(name, Choices.class, () -> choices(shape, name, false), Sender::exists),
        shape,
        name,
        layers,
        target,
        args);
  }

  private static @Nullable Object call(
      Choices choices,
      Shape shape,
      String name,
      @Nullable OwnLayers layers,
      @Nullable Object self,
      @Nullable Object @Nullable [] args)
      throws Throwable {
    if (!exists(choices)) {
      throw unknown(shape, name, self == null, "Prototypes.send");
    }
    return choices.call(name, layers, self, args);
  }

  /** Insists that {@link #send} would find some method of a name. */
  public static void check(Object target, String name, String operation) {
    Shape shape = Inheritance.layersOf(target).shape();
    Shape statics =
        target instanceof Class<?> type && !type.isPrimitive()
            ? ClassStacks.of(type).noOwnLayers().shape()
            : null;
    if (callable(shape, name, false).isEmpty()
        && (statics == null || callable(statics, name, true).isEmpty())) {
      throw unknown(statics == null ? shape : statics, name, statics != null, operation);
    }
  }

  private static WeaveException unknown(
      Shape shape, String name, boolean isStatic, String operation) {
    return Problems.error(
        shape.stacks().type().getName()
            + " has no "
            + (isStatic ? "static " : "")
            + "method named \""
            + name
            + "\".",
        operation,
        Position.top(shape).table().suggest(name)
            + "A method that a patch adds is there only while the patch is open.");
  }

  private static List<Slot> callable(Shape shape, String name, boolean onlyStatic) {
    List<Slot> slots = new ArrayList<>(Receivers.callable(Position.top(shape), name));
    slots.removeIf(slot -> onlyStatic && !slot.isStatic());
    return slots;
  }

  private static boolean exists(Choices choices) {
    return !choices.isEmpty();
  }

  private static Choices choices(Shape shape, String name, boolean onlyStatic) {
    Position top = Position.top(shape);
    return new Choices(
        callable(shape, name, onlyStatic),
        slot -> Handles.spread(requireNonNull(Receivers.entry(top, slot))),
        shape.stacks().type());
  }
}
