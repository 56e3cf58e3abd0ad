package io.protoweave.internal.runtime.jvm;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Unchecked;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import org.objenesis.instantiator.ObjectInstantiator;
import org.objenesis.instantiator.sun.UnsafeFactoryInstantiator;

/** Makes objects without running their constructors. */
public final class ObjectAllocator {
  private static final ClassValue<MethodHandle> ALLOCATORS =
      new PerClass<>() {
        @Override
        protected MethodHandle make(Class<?> type) {
          // Objenesis needs this module, which most modular applications do not resolve.
          return ModuleLayer.boot().findModule("jdk.unsupported").isPresent()
              ? byObjenesis(type)
              : byTheJdk(type);
        }
      };

  private ObjectAllocator() {}

  /** Returns a {@code ()Object} that allocates a new object of the class on each call. */
  public static MethodHandle of(Class<?> type) {
    return ALLOCATORS.get(type);
  }

  public static Object allocate(Class<?> type) {
    return requireNonNull(HandleCalls.call(of(type)));
  }

  /**
   * Uses the Unsafe instantiator directly. Objenesis's standard strategy would generate a class for
   * each type, and call it by reflection.
   */
  private static MethodHandle byObjenesis(Class<?> type) {
    return MemberHandles.method(
            ObjectInstantiator.class, INVOKEINTERFACE, "newInstance", "()Ljava/lang/Object;")
        .bindTo(new UnsafeFactoryInstantiator<>(type));
  }

  private static MethodHandle byTheJdk(Class<?> type) {
    Class<?> unsafe = MemberHandles.load("jdk/internal/misc/Unsafe", null);
    try {
      Object instance = Jvm.trusted().findStatic(unsafe, "getUnsafe", methodType(unsafe)).invoke();
      return MethodHandles.insertArguments(
          Jvm.trusted()
              .findVirtual(unsafe, "allocateInstance", methodType(Object.class, Class.class)),
          0,
          instance,
          type);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }
}
