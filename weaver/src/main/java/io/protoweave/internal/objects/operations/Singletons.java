package io.protoweave.internal.objects.operations;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.ComputeOnce;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import java.lang.invoke.MethodHandle;
import java.util.function.Supplier;

/** Holds the single instance of each {@code Singleton} class. */
public final class Singletons {
  public static final MethodHandle CHECK = MemberHandles.own(Singletons.class, "check");
  public static final MethodHandle CLAIM = MemberHandles.own(Singletons.class, "claim");

  private static final ClassValue<ComputeOnce<Object>> ALL =
      new PerClass<>() {
        @Override
        protected ComputeOnce<Object> make(Class<?> type) {
          return new ComputeOnce<>();
        }
      };

  private Singletons() {}

  public static Object of(Class<?> type, Supplier<Object> constructor) {
    ComputeOnce<Object> one = ALL.get(type);
    if (one.ifMade() == null) {
      // Initialise the class before taking the lock. Its static initialiser may create the instance
      // too, which could otherwise deadlock.
      Jvm.initialise(type);
    }
    return one.get(
        constructor,
        () ->
            Problems.error(
                "The constructor of the singleton " + type.getName() + " asks for its own object.",
                "Instances.singleton",
                "Use this there."));
  }

  /**
   * Refuses a second instance. It runs right after {@code super(..)}, so the rest of a refused
   * constructor has no effects.
   */
  static void check(Object object) {
    if (ALL.get(object.getClass()).ifMade() != null) {
      throw second(object.getClass());
    }
  }

  /**
   * Registers the instance as a constructor of {@code type} returns, so that a failed construction
   * does not count.
   */
  static void claim(Class<?> type, Object object) {
    if (object.getClass() == type && !ALL.get(type).offer(object)) {
      throw second(type);
    }
  }

  private static RuntimeException second(Class<?> type) {
    return ApiExceptions.translate(
        type,
        Problems.error(
            type.getName() + " is a Singleton, and its object has been made.",
            "new " + type.getSimpleName(),
            "Write Instances.singleton(" + type.getSimpleName() + ".class)."));
  }
}
