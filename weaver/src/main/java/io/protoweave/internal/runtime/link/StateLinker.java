package io.protoweave.internal.runtime.link;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.state.PlainStateKey;
import io.protoweave.internal.runtime.state.StateKey;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Links {@code _state} with a class literal. */
final class StateLinker {
  private StateLinker() {}

  static CallSite site(Class<?> caller, SiteSpec spec, MethodType type) {
    Class<?> state = stateClass(caller, spec);
    StateKey key = PlainStateKey.of(state);
    Class<?> holder = knownHolder(caller, spec);
    if (holder != null) {
      return new ConstantCallSite(StateStorage.stateReader(holder, key).takingOne());
    }
    return CachingCallSite.byClass(
        type,
        caller,
        stacks -> {
          MethodInfo forwarder = forwarderIn(stacks);
          return forwarder != null
              ? MethodHandles.insertArguments(
                  MemberHandles.virtual(stacks.type(), forwarder), 1, state)
              : MethodHandles.filterReturnValue(
                  InterfaceViews.stateOwner(stacks.type()),
                  StateStorage.stateReader(stacks.type(), key).takingOne());
        });
  }

  /**
   * Returns the read for receivers of one class, which is not a view's. Returns null if the class
   * is a proxy.
   */
  static @Nullable Callee callee(Class<?> caller, SiteSpec spec, Class<?> receiver) {
    StateKey key = PlainStateKey.of(stateClass(caller, spec));
    Class<?> holder = knownHolder(caller, spec);
    if (holder == null && forwarderIn(ClassStacks.of(receiver)) != null) {
      return null;
    }
    return Callee.of(
        StateStorage.stateReader(holder != null ? holder : receiver, key),
        new Operand.Argument(0),
        Operand.NULL);
  }

  private static Class<?> stateClass(Class<?> caller, SiteSpec spec) {
    return MemberHandles.load(Type.getType(spec.member().descriptor()), caller.getClassLoader());
  }

  /**
   * Returns the class that holds the state of every receiver, or null if that differs between them.
   */
  private static @Nullable Class<?> knownHolder(Class<?> caller, SiteSpec spec) {
    Class<?> named = MemberHandles.load(spec.member().owner(), caller.getClassLoader());
    return !named.isInterface() && named.isAssignableFrom(caller) ? named : null;
  }

  /** Returns the method with which a proxy passes the call on to the object that has the state. */
  private static @Nullable MethodInfo forwarderIn(ClassStacks stacks) {
    return stacks.plan().info().method(ApiNames.STATE + ApiNames.STATE_DESCRIPTOR);
  }
}
