package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerShape;
import io.protoweave.internal.runtime.stack.MethodHook;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.function.Function;

/**
 * The tests with which a hook picks a stack by its receiver. They are added to a <em>chooser</em>,
 * a handle {@code (layers, self)Object} that returns a stack.
 */
final class ReceiverTests {
  private static final MethodType ONE_OBJECT = methodType(Object.class, Object.class);

  private ReceiverTests() {}

  /** Adds a test for each subtype that has layers on the hook's method. */
  static MethodHandle bySubtype(
      MethodHook hook, MethodHandle chooser, Function<ClassStacks, Object> stackOf) {
    List<ClassStacks> subtypes = hook.subtypes();
    if (subtypes.isEmpty()) {
      return chooser;
    }
    Class<?> owner = hook.stacks().type();
    MethodHandle byClass =
        StackHandles.ignoreFirst(
            CachingCallSite.byClass(
                    ONE_OBJECT,
                    owner,
                    stacks -> StackHandles.ignoreFirst(constant(stackOf.apply(stacks))))
                .dynamicInvoker());
    MethodHandle target = chooser;
    for (ClassStacks subtype : subtypes) {
      MethodHandle test =
          Jvm.outlives(subtype.type(), owner)
              ? MemberHandles.own(ReceiverTests.class, "isInstance").bindTo(subtype.type())
              : MemberHandles.own(ReceiverTests.class, "isInstanceWeakly")
                  .bindTo(new WeakReference<>(subtype.type()));
      target = MethodHandles.guardWithTest(StackHandles.ignoreFirst(test), byClass, target);
    }
    return target;
  }

  /** Adds a test of the shape of the receiver's own layers, if any object has such layers. */
  static MethodHandle byOwnLayers(
      MethodHook hook, MethodHandle chooser, Function<LayerShape, Object> stackOf) {
    if (!hook.servesObjects()) {
      return chooser;
    }
    CachingCallSite byShape =
        CachingCallSite.byShape(
            chooser.type(),
            hook.stacks().type(),
            shape ->
                MethodHandles.dropArguments(
                    constant(stackOf.apply(shape)), 0, Object.class, Object.class));
    return MethodHandles.guardWithTest(HandleCalls.IS_NULL, chooser, ObjectLayers.feeding(byShape));
  }

  /**
   * Returns a {@code (self)Object} that reads the receiver's own layers, which are null if it has
   * none. If layers on this method may be borrowed, the reader is chosen by the receiver's class,
   * unless the hook's owner is itself a class that borrows.
   */
  static MethodHandle ownLayers(MethodHook hook) {
    ClassStacks owner = hook.stacks();
    MethodHandle stateArray = StateStorage.reader(owner.type());
    if (hook.servesBorrowers()) {
      stateArray =
          owner.borrowsLayers() && !owner.type().isInterface()
              ? ObjectLayers.stateReader(owner)
              : CachingCallSite.byClass(stateArray.type(), owner.type(), ObjectLayers::stateReader)
                  .dynamicInvoker();
    }
    return MethodHandles.filterReturnValue(
        stateArray, MemberHandles.own(StateArray.class, "layers"));
  }

  private static MethodHandle constant(Object stack) {
    return MethodHandles.constant(Object.class, stack);
  }

  static boolean isInstance(Class<?> type, Object receiver) {
    return type.isInstance(receiver);
  }

  static boolean isInstanceWeakly(WeakReference<Class<?>> type, Object receiver) {
    Class<?> alive = type.get();
    return alive != null && alive.isInstance(receiver);
  }
}
