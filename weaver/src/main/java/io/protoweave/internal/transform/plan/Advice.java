package io.protoweave.internal.transform.plan;

import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.transform.read.MethodInfo;
import org.jspecify.annotations.Nullable;

/**
 * One piece of advice on one method.
 *
 * @param method the advice method; null for an {@code Interceptor}
 * @param leading how many leading arguments of the advised method it takes
 */
public record Advice(AdviceKind kind, @Nullable MethodInfo method, int leading, MethodSlot slot) {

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

  /** Returns the least that a hook must be able to do, to run this advice. */
  public HookForm hookForm() {
    return HookForm.of(kind, leading);
  }
}
