package io.protoweave.internal.runtime.jvm;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.support.Unchecked;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Asks about a class's statics, and sets its constants, without initialising the class. */
public final class StaticMemory {
  private static final Class<?> UNSAFE = MemberHandles.load("jdk/internal/misc/Unsafe", null);
  private static final Object INSTANCE =
      requireNonNull(
          HandleCalls.call(
              MemberHandles.method(
                  UNSAFE, INVOKESTATIC, "getUnsafe", "()Ljdk/internal/misc/Unsafe;")));
  private static final MethodHandle IS_UNFINISHED =
      unsafe("shouldBeInitialized", "(Ljava/lang/Class;)Z");

  private StaticMemory() {}

  private static MethodHandle unsafe(String name, String descriptor) {
    return MemberHandles.method(UNSAFE, INVOKEVIRTUAL, name, descriptor).bindTo(INSTANCE);
  }

  /**
   * Whether the static initialiser has run to its end. It neither starts the initialiser nor waits
   * for it.
   */
  public static boolean isInitialised(Class<?> type) {
    return !HandleCalls.test(IS_UNFINISHED, type);
  }

  /**
   * Writes a static field, final or not. The JVM gives a constant its value as it loads the class,
   * before any code could.
   */
  public static void write(Class<?> owner, String name, @Nullable Object value) {
    try {
      Field field = owner.getDeclaredField(name);
      Class<?> type = field.getType().isPrimitive() ? field.getType() : Object.class;
      String kind =
          type.isPrimitive()
              ? Character.toUpperCase(type.getName().charAt(0)) + type.getName().substring(1)
              : "Reference";
      unsafe("put" + kind + "Volatile", "(Ljava/lang/Object;J" + type.descriptorString() + ")V")
          .invoke(
              unsafe("staticFieldBase", "(Ljava/lang/reflect/Field;)Ljava/lang/Object;")
                  .invoke(field),
              (long) unsafe("staticFieldOffset", "(Ljava/lang/reflect/Field;)J").invoke(field),
              value);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }
}
