package io.protoweave.internal.runtime.step;

import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.transform.emit.StackTypeClass;
import java.lang.invoke.MethodHandle;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Defines the class of each {@link StackType} when it is first needed. */
public final class StackTypes {
  /** The empty stack of each class that has been defined, by the name of the class. */
  private static final Map<String, Object> EMPTY = new ConcurrentHashMap<>();

  private StackTypes() {}

  /** Returns the stack of a type that does nothing, and lets the hook run the body. */
  public static Object none(StackType type) {
    Object known = EMPTY.get(type.name());
    return known != null ? known : define(type);
  }

  private static synchronized Object define(StackType type) {
    Object none = EMPTY.get(type.name());
    try {
      if (none == null) {
        Class<?> defined = Jvm.in(Object.class).defineClass(StackTypeClass.bytes(type));
        none = defined.getField(StackType.NONE).get(null);
        EMPTY.put(type.name(), none);
      }
      return none;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns a handle {@code (layers, self, args)} that calls a stack which wraps. */
  public static MethodHandle asHandle(StackType type, Object stack) {
    return MemberHandles.resolve(
            Jvm.trusted(),
            none(type).getClass(),
            INVOKEVIRTUAL,
            StackType.CALL,
            type.callDescriptor())
        .bindTo(stack);
  }
}
