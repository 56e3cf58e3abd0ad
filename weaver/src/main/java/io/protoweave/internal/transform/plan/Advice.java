package io.protoweave.internal.transform.plan;

import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * One piece of advice on one method.
 *
 * @param method the advice method; null for an {@code Interceptor}
 * @param leading how many leading arguments of the advised method it takes
 * @param isAlsoOnDispatcher whether the same advice is on a {@code @Dispatch} method that may
 *     choose this method
 */
public record Advice(
    AdviceKind kind,
    @Nullable MethodInfo method,
    int leading,
    MethodSlot slot,
    boolean isAlsoOnDispatcher) {
  Advice(AdviceKind kind, @Nullable MethodInfo method, int leading, MethodSlot slot) {
    this(kind, method, leading, slot, false);
  }

  /** Returns this advice, marked if one of the other matches of its method is its dispatcher. */
  Advice among(List<Advice> matches) {
    for (Advice other : matches) {
      if (other.slot.isDispatcher()
          && !slot.isDispatcher()
          && other.slot.name().equals(slot.name())) {
        return new Advice(kind, method, leading, slot, true);
      }
    }
    return this;
  }

  /** Returns the type of the exception that the advice takes first, or null if it takes none. */
  public @Nullable Type caught() {
    return kind == AdviceKind.AFTER_THROWING
            && method != null
            && method.parameters().size() > leading
        ? method.parameters().get(0)
        : null;
  }

  public boolean takesResult() {
    return method != null && method.resultParameter() == 0;
  }

  /**
   * Whether both are of one kind, and their advice methods have the same name and descriptor. The
   * declaring classes are not compared. If this is an interceptor, only the kinds are compared.
   */
  public boolean isSameCode(Advice other) {
    return kind == other.kind
        && (method == null || (other.method != null && method.key().equals(other.method.key())));
  }

  public String place() {
    return method == null ? "the interceptor on " + slot.qualified() : method.place();
  }

  /**
   * Returns the least that a hook must be able to do, to run this advice. Advice that the
   * dispatcher may have run already is skipped by a step that wraps.
   */
  public HookForm hookForm() {
    return isAlsoOnDispatcher ? HookForm.WRAPPING : HookForm.of(kind, leading);
  }

  /** Whether it is advice that runs at a method's returns. */
  public boolean runsAtExit() {
    return HookForm.of(kind, leading).exits();
  }
}
