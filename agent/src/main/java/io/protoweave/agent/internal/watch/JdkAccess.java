package io.protoweave.agent.internal.watch;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/** Makes method handles that reach private members, with all reference types erased. */
record JdkAccess(Lookup trusted) {
  /** Returns an {@code (Object)Object} that reads a field, which {@code owner} may inherit. */
  MethodHandle getter(Class<?> owner, String name, Class<?> type) {
    try {
      return generic(trusted.findGetter(owner, name, type));
    } catch (ReflectiveOperationException e) {
      throw unknownJdk(e);
    }
  }

  /** Returns a handle that runs {@code owner}'s version of a method, whatever overrides it. */
  MethodHandle exact(Class<?> owner, String name, Class<?> result, Class<?>... parameters) {
    try {
      return generic(
          trusted.findSpecial(owner, name, MethodType.methodType(result, parameters), owner));
    } catch (ReflectiveOperationException e) {
      throw unknownJdk(e);
    }
  }

  static Class<?> load(String name) {
    try {
      return Class.forName(name, false, null);
    } catch (ClassNotFoundException e) {
      throw unknownJdk(e);
    }
  }

  /** Whether a class is the JDK's own code. A proxy is not, even if a loader of the JDK has it. */
  static boolean isJdk(Class<?> type) {
    return Jvm.isJdk(type) && type.getModule().getLayer() != null;
  }

  static MethodHandle generic(MethodHandle handle) {
    return handle.asType(handle.type().generic());
  }

  static @Nullable Object call(MethodHandle handle, Object receiver) {
    return HandleCalls.call(handle, receiver);
  }

  private static WeaveException unknownJdk(ReflectiveOperationException cause) {
    return new WeaveException(
        "A watch cannot read values on this JVM: " + cause + "\n  Use a HotSpot JDK from 17 on.",
        cause);
  }
}
