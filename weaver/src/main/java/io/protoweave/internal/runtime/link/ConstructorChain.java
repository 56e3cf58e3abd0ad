package io.protoweave.internal.runtime.link;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Passes information between a constructor and the one that it calls with {@code this(..)}. A
 * loaded class cannot gain parameters, so thread-locals are used. That is safe because no other
 * code runs between each write and its read.
 */
final class ConstructorChain {
  static final MethodHandle ENTER = MemberHandles.own(ConstructorChain.class, "enter");
  static final MethodHandle WAS_ENTERED = MemberHandles.own(ConstructorChain.class, "wasEntered");
  static final MethodHandle LEAVE = MemberHandles.own(ConstructorChain.class, "leave");
  static final MethodHandle TAKE_CALL = MemberHandles.own(ConstructorChain.class, "takeCall");

  /**
   * Set just before {@code this(..)}, and cleared by the called constructor's first instruction.
   */
  private static final ThreadLocal<boolean[]> ENTERING =
      ThreadLocal.withInitial(() -> new boolean[1]);

  /** Set as the called constructor returns, and cleared right after {@code this(..)}. */
  private static final ThreadLocal<Call> RETURNING = new ThreadLocal<>();

  private ConstructorChain() {}

  /** The arguments of one {@code this(..)}, and the call that it made in turn, if any. */
  static final class Call {
    final List<Type> types;
    final @Nullable Object[] arguments;
    final @Nullable Call next;

    Call(List<Type> types, @Nullable Object[] arguments, @Nullable Call next) {
      this.types = types;
      this.arguments = arguments;
      this.next = next;
    }
  }

  static void enter() {
    ENTERING.get()[0] = true;
  }

  static boolean wasEntered() {
    boolean[] flag = ENTERING.get();
    boolean entered = flag[0];
    flag[0] = false;
    return entered;
  }

  static void leave(List<Type> types, @Nullable Call next, @Nullable Object[] arguments) {
    RETURNING.set(new Call(types, arguments, next));
  }

  static @Nullable Call takeCall() {
    Call call = RETURNING.get();
    if (call != null) {
      RETURNING.remove();
    }
    return call;
  }
}
