package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Calls the constructor that some values fit, chosen as {@code send} chooses a method. */
public final class ConstructorCalls {
  private static final ClassValue<OverloadChooser> ALL =
      new PerClass<>() {
        @Override
        protected OverloadChooser make(Class<?> type) {
          return choicesOf(type);
        }
      };

  private ConstructorCalls() {}

  public static Object call(Class<?> type, @Nullable Object @Nullable [] args) {
    try {
      return requireNonNull(ALL.get(type).call("new " + type.getSimpleName(), null, null, args));
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  private static OverloadChooser choicesOf(Class<?> type) {
    boolean isConcrete =
        !Modifier.isAbstract(type.getModifiers()) && !Enum.class.isAssignableFrom(type);
    List<MethodSlot> slots = new ArrayList<>();
    for (MethodInfo method :
        isConcrete ? ClassStacks.of(type).plan().info().methods() : List.<MethodInfo>of()) {
      if (method.name().equals("<init>")
          && !method.is(ACC_SYNTHETIC)
          && (Jvm.isOpen(type) || (method.is(ACC_PUBLIC) && InterfaceViews.isExported(type)))) {
        slots.add(
            MethodSlot.of(
                method.as(type.getSimpleName(), method.annotations()),
                Type.getMethodType(method.descriptor()),
                true,
                Jvm.pools().of(type)));
      }
    }
    if (slots.isEmpty()) {
      throw Problems.error(
          type.getTypeName() + " has no constructor that can be called.",
          "Instances",
          "Name a concrete class.");
    }
    return new OverloadChooser(
        slots,
        slot ->
            StackHandles.spread(
                StackHandles.asStack(
                    MemberHandles.method(type, INVOKESPECIAL, "<init>", slot.top().descriptor()),
                    true)),
        type);
  }
}
