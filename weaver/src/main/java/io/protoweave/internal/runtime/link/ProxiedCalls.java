package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.InterfaceLayers;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps an interface layer from running twice for a call that a proxy passes on to a target of the
 * same interface. The layer runs on the proxy. While the proxy's own code runs, a note on the
 * thread has the layer skipped for calls of that method, with the same arguments, on other objects.
 * The note is hidden while any other implementation runs, so the calls that a target makes count
 * again.
 *
 * <p>No method of this class is on the call stack beneath the application's code, so stack traces
 * stay as they were.
 */
final class ProxiedCalls {
  private static final MethodHandle ENTER = MemberHandles.own(ProxiedCalls.class, "enter");
  private static final MethodHandle LEAVE = MemberHandles.own(ProxiedCalls.class, "leave");
  private static final MethodHandle IS_PASSED_ON =
      MemberHandles.own(ProxiedCalls.class, "isPassedOn");

  private static final ThreadLocal<@Nullable Note> NOTES = new ThreadLocal<>();

  /** A call that is inside a proxy's own code. */
  @SuppressWarnings("ArrayRecordComponent")
  record Note(Object proxy, String method, @Nullable Object[] args) {}

  private ProxiedCalls() {}

  /** Returns the handle for {@code steps}, which are those from {@code position} down. */
  static MethodHandle stack(StackPosition position, MethodSlot slot, List<StackStep> steps) {
    StackStep first = steps.get(0);
    LayerType layer = layerOf(first);
    boolean isOfInterface = layer != null && InterfaceLayers.includes(layer, slot);
    StackPosition plain = position.pastInterfaceLayers();
    if (layer == null || !(isOfInterface || layer.isOnObjects())) {
      return noting(position.stacks().type(), slot, StackComposer.stack(plain, slot, steps));
    }
    MethodHandle rest =
        steps.size() == 1 ? null : stack(position, slot, steps.subList(1, steps.size()));
    MethodHandle run =
        first instanceof StackStep.Wrap wrap
            ? StackComposer.advised(List.of(wrap), slot, requireNonNull(rest))
            : StackComposer.stack(plain, slot, steps);
    if (!isOfInterface || rest == null) {
      return run;
    }
    MethodHandle test =
        MethodHandles.insertArguments(
            IS_PASSED_ON,
            0,
            layer.stacks().type(),
            slot.name(),
            run.type().dropParameterTypes(0, StackHandles.PREFIX));
    return MethodHandles.guardWithTest(
        collecting(test, run.type().changeReturnType(boolean.class)), rest, run);
  }

  private static @Nullable LayerType layerOf(StackStep step) {
    if (step instanceof StackStep.Wrap wrap) {
      return wrap.source().type();
    }
    return step instanceof StackStep.MixinMethod method ? method.source().type() : null;
  }

  /**
   * Returns a class's own stack, during which the thread has a note if the class is a proxy's, and
   * otherwise none.
   */
  private static MethodHandle noting(Class<?> receiver, MethodSlot slot, MethodHandle stack) {
    MethodType type = stack.type();
    Class<?> result = type.returnType();
    // The cleanup is (thrown, result, outer note)result, or (thrown, outer note)void.
    MethodHandle cleanup =
        result == void.class
            ? LEAVE
            : MethodHandles.foldArguments(
                MethodHandles.dropArguments(MethodHandles.identity(result), 1, Object.class),
                1,
                LEAVE);
    // guarded is (outer note, layers, self, args), and the fold supplies the outer note.
    MethodHandle guarded =
        MethodHandles.tryFinally(
            StackHandles.ignoreFirst(stack),
            MethodHandles.dropArguments(cleanup, 0, Throwable.class));
    MethodHandle enter =
        MethodHandles.insertArguments(ENTER, 0, Implementations.isProxy(receiver), slot.name());
    return MethodHandles.foldArguments(
        guarded, collecting(enter, type.changeReturnType(Object.class)));
  }

  /** Adapts a {@code (self, Object[])} to a type {@code (layers, self, args)}. */
  private static MethodHandle collecting(MethodHandle spread, MethodType type) {
    return StackHandles.ignoreFirst(spread)
        .asCollector(Object[].class, type.parameterCount() - StackHandles.PREFIX)
        .asType(type);
  }

  static @Nullable Object enter(
      boolean isProxy, String method, Object self, @Nullable Object[] args) {
    Note outer = NOTES.get();
    NOTES.set(isProxy ? new Note(self, method, args) : null);
    return outer;
  }

  static void leave(@Nullable Object outer) {
    NOTES.set((Note) outer);
  }

  /** Whether a proxy that has run the layers of {@code declarer} is passing this very call on. */
  static boolean isPassedOn(
      Class<?> declarer,
      String method,
      MethodType parameters,
      Object self,
      @Nullable Object[] args) {
    Note note = NOTES.get();
    if (note == null
        || note.proxy == self
        || !declarer.isInstance(note.proxy)
        || !note.method.equals(method)
        || note.args.length != args.length) {
      return false;
    }
    for (int i = 0; i < args.length; i++) {
      // Only boxes are compared with equals, which is otherwise the application's code.
      boolean isSame =
          parameters.parameterType(i).isPrimitive()
              ? Objects.equals(args[i], note.args[i])
              : args[i] == note.args[i];
      if (!isSame) {
        return false;
      }
    }
    return true;
  }
}
