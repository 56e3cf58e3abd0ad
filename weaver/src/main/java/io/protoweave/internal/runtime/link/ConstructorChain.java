package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Passes information between a constructor and the one that it calls with {@code this(..)}. A
 * loaded class cannot gain parameters, so thread-locals are used. That is safe because no other
 * code runs between each write and its read.
 */
final class ConstructorChain {
  /**
   * Set just before {@code this(..)}, and cleared by the called constructor's first instruction.
   */
  private static final ThreadLocal<boolean[]> ENTERING =
      new ThreadLocal<>() {
        @Override
        protected boolean[] initialValue() {
          return new boolean[1];
        }
      };

  /** Set as the called constructor returns, and cleared right after {@code this(..)}. */
  private static final ThreadLocal<Call> RETURNING = new ThreadLocal<>();

  private ConstructorChain() {}

  /** The arguments of one {@code this(..)}, and the call that it made in turn, if any. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Call(List<Type> types, @Nullable Object[] arguments, @Nullable Call next) {}

  /** Does the work of a site of the kind {@code CHAIN}, {@code CHAINED} or {@code CHAINED_CALL}. */
  record Signal(SiteKind kind) implements ValueFunction {
    @Override
    public @Nullable Object apply(@Nullable Object unused, @Nullable Object alsoUnused) {
      if (kind == SiteKind.CHAINED_CALL) {
        return takeCall();
      }
      boolean[] flag = ENTERING.get();
      boolean wasSet = flag[0];
      flag[0] = kind == SiteKind.CHAIN;
      return wasSet;
    }
  }

  private static @Nullable Call takeCall() {
    Call call = RETURNING.get();
    if (call != null) {
      RETURNING.remove();
    }
    return call;
  }

  /**
   * Records the arguments of a constructor, and its own {@code this(..)}, for the one that called
   * it.
   */
  record Recorder(List<Type> types) implements ValueFunction {
    @Override
    public @Nullable Object apply(@Nullable Object next, @Nullable Object arguments) {
      RETURNING.set(new Call(types, (Object[]) requireNonNull(arguments), (Call) next));
      return null;
    }
  }

  /**
   * Returns the arguments of the first {@code this(..)} with fitting types, or null if none has
   * them.
   */
  record Finder(Set<List<Type>> fitting) implements ValueFunction {
    @Override
    public @Nullable Object apply(@Nullable Object first, @Nullable Object unused) {
      Call call = (Call) first;
      while (call != null && !fitting.contains(call.types())) {
        call = call.next();
      }
      return call == null ? null : call.arguments();
    }
  }
}
