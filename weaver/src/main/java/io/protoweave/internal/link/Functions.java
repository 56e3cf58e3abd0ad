package io.protoweave.internal.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import io.protoweave.internal.emit.Subtypes;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.Values;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.PerClass;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Makes an object of any functional interface. Unlike a JDK proxy, it lets checked exceptions pass.
 */
public final class Functions {
  private static final ClassValue<Maker> MAKERS =
      new PerClass<>() {
        @Override
        protected Maker make(Class<?> contract) {
          return makerOf(contract);
        }
      };

  private Functions() {}

  private record Maker(MethodHandle constructor, Class<?> result) {}

  /** {@code body} takes the arguments; {@code source} names it where its result does not fit. */
  public static Object of(
      Class<?> contract,
      Class<?> context,
      String source,
      Function<@Nullable Object[], @Nullable Object> body) {
    Maker maker = MAKERS.get(contract);
    MethodHandle convert =
        Values.returning(MethodHandles.identity(Object.class), maker.result, context, source);
    return requireNonNull(
        Calls.call(maker.constructor, body.andThen(result -> Calls.call(convert, result))));
  }

  private static Maker makerOf(Class<?> contract) {
    List<Slot> open =
        new ArrayList<>(Views.canImplement(contract) ? Views.methodsOf(contract) : List.of());
    open.removeIf(slot -> slot.implemented() || slot.declaredBy(Types.OBJECT_NAME) != null);
    if (open.size() != 1) {
      throw Problems.error(
          contract.getTypeName() + " is not a functional interface.",
          "Methods",
          "Name an interface with one abstract method.");
    }
    Slot method = open.get(0);
    byte[] bytes = Subtypes.function(Types.nameOf(contract), method);
    return new Maker(
        Jvm.hiddenConstructor(contract, bytes, List.of(), methodType(void.class, Object.class)),
        Members.load(method.type().getReturnType(), contract.getClassLoader()));
  }
}
