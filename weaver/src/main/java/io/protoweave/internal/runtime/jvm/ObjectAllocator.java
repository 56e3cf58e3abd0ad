package io.protoweave.internal.runtime.jvm;

import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.transform.emit.UnsafeClasses;
import java.lang.invoke.MethodHandle;
import java.util.function.Function;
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
              : MemberHandles.own(ObjectAllocator.class, "allocate").bindTo(type);
        }
      };

  private ObjectAllocator() {}

  /** A lazy holder of the object that {@link UnsafeClasses#allocator} describes. */
  private static final class InJdk {
    static final Object ALLOCATOR = Jvm.hiddenInstance(Object.class, UnsafeClasses.allocator());
  }

  /** Returns a {@code ()Object} that allocates a new object of the class on each call. */
  public static MethodHandle of(Class<?> type) {
    return ALLOCATORS.get(type);
  }

  /** Allocates one object, with no method handle. */
  @SuppressWarnings("unchecked")
  public static Object allocate(Class<?> type) {
    return ((Function<Class<?>, Object>) InJdk.ALLOCATOR).apply(type);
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
}
