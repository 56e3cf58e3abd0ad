package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.util.PerClass;
import io.protoweave.internal.util.Unchecked;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Calls the constructor that some values fit, chosen as {@code send} chooses a method. */
public final class Constructors {
  private static final ClassValue<Choices> ALL =
      new PerClass<>() {
        @Override
        protected Choices make(Class<?> type) {
          return choicesOf(type);
        }
      };

  private Constructors() {}

  public static Object call(Class<?> type, @Nullable Object @Nullable [] args) {
    try {
      return requireNonNull(ALL.get(type).call("new " + type.getSimpleName(), null, null, args));
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  private static Choices choicesOf(Class<?> type) {
    boolean isConcrete =
        !Modifier.isAbstract(type.getModifiers()) && !Enum.class.isAssignableFrom(type);
    List<Slot> slots = new ArrayList<>();
    for (MethodInfo method :
        isConcrete ? ClassStacks.of(type).plan().info().methods() : List.<MethodInfo>of()) {
      if (method.name().equals("<init>")
          && !method.is(ACC_SYNTHETIC)
          && (Jvm.isOpen(type) || (method.is(ACC_PUBLIC) && Views.isExported(type)))) {
        slots.add(
            Slot.of(
                method.as(type.getSimpleName(), method.annotations()),
                Type.getMethodType(method.descriptor()),
                true,
                ClassPool.of(type)));
      }
    }
    if (slots.isEmpty()) {
      throw Problems.error(
          type.getTypeName() + " has no constructor that can be called.",
          "Instances",
          "Name a concrete class.");
    }
    return new Choices(
        slots,
        slot ->
            Handles.spread(
                Handles.asStack(
                    Members.method(type, INVOKESPECIAL, "<init>", slot.top().descriptor()), true)),
        type);
  }
}
