package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.SubtypeEmitter;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Implements a functional interface at run time. An interface of the JDK must be public and
 * exported, or in an open package. Unlike a JDK proxy, the result does not wrap checked exceptions.
 */
public final class FunctionalObjects {
  private static final ClassValue<Maker> MAKERS =
      new PerClass<>() {
        @Override
        protected Maker make(Class<?> contract) {
          return makerOf(contract);
        }
      };

  private FunctionalObjects() {}

  private record Maker(MethodHandle constructor, Class<?> result) {}

  /**
   * Returns an instance that passes its arguments to {@code body}. {@code source} names the body in
   * the error for a result of the wrong type.
   */
  public static Object of(
      Class<?> contract,
      Class<?> context,
      String source,
      Function<@Nullable Object[], @Nullable Object> body) {
    Maker maker = MAKERS.get(contract);
    MethodHandle convert =
        ValueConversions.returning(
            MethodHandles.identity(Object.class), maker.result, context, source);
    return requireNonNull(
        HandleCalls.call(
            maker.constructor, body.andThen(result -> HandleCalls.call(convert, result))));
  }

  private static Maker makerOf(Class<?> contract) {
    List<MethodSlot> open =
        new ArrayList<>(
            InterfaceViews.canImplement(contract) ? InterfaceViews.methodsOf(contract) : List.of());
    open.removeIf(slot -> slot.implemented() || slot.declaredBy(Types.OBJECT_NAME) != null);
    if (open.size() != 1) {
      throw Problems.error(
          contract.getTypeName() + " is not a functional interface.",
          "Methods",
          "Name an interface with one abstract method.");
    }
    MethodSlot method = open.get(0);
    byte[] bytes = SubtypeEmitter.function(Types.nameOf(contract), method);
    return new Maker(
        Jvm.hiddenConstructor(contract, bytes, List.of(), methodType(void.class, Object.class)),
        MemberHandles.load(method.type().getReturnType(), contract.getClassLoader()));
  }
}
