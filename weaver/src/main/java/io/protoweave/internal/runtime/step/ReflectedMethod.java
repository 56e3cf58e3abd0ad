package io.protoweave.internal.runtime.step;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.reflect.Method;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Gives an {@code Invocation} its {@link Method}, from the call's receiver. The method is looked up
 * on first use, because reflection loads every class that the declaring class's signatures name.
 */
final class ReflectedMethod implements Function<@Nullable Object, Method> {
  private final MethodSlot slot;
  private final Class<?> context;
  private volatile @Nullable Method method;

  /** {@code context} is the class of the layer, whose copy of the api supplies the exception. */
  ReflectedMethod(MethodSlot slot, Class<?> context) {
    this.slot = slot;
    this.context = context;
  }

  @Override
  public Method apply(@Nullable Object self) {
    Method known = method;
    if (known == null) {
      known = Privileged.get(() -> find(self == null ? null : self.getClass()));
      method = known;
    }
    return known;
  }

  private Method find(@Nullable Class<?> receiver) {
    String owner = slot.top().owner();
    Class<?> declarer = MemberHandles.supertype(receiver, owner);
    Method found =
        in(declarer != null ? declarer : MemberHandles.load(owner, slot.pool().loader()));
    // A mixin's method that is taken under another name has that name only in the marked class.
    for (Class<?> at = receiver; found == null && at != null; at = at.getSuperclass()) {
      found = in(at);
    }
    if (found == null) {
      throw ApiExceptions.of(
          context,
          slot.qualified()
              + " exists only in a layer, so it has no java.lang.reflect.Method.\n  Use name() and args().");
    }
    return found;
  }

  private @Nullable Method in(Class<?> type) {
    for (Method declared : type.getDeclaredMethods()) {
      if (declared.getName().equals(slot.name())
          && Type.getMethodDescriptor(declared).equals(slot.top().descriptor())) {
        return declared;
      }
    }
    return null;
  }
}
