package io.protoweave.internal.runtime.link;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.StackTypes;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps advice from running twice for a dispatched call. The advice on a dispatcher may also be on
 * the overload that it chooses, beneath an override or a mixin's method. That method may never call
 * {@code _super}, so the dispatcher runs the advice. While the overload runs, a note on the thread
 * then has the same advice skipped once for that receiver.
 */
final class DispatchedAdvice {
  private static final MethodHandle NOTING = MemberHandles.own(DispatchedAdvice.class, "noting");
  private static final MethodHandle TAKE = MemberHandles.own(DispatchedAdvice.class, "take");

  /** The innermost note of each thread. */
  private static final ThreadLocal<@Nullable Note> NOTES = new ThreadLocal<>();

  private DispatchedAdvice() {}

  /** The advice on an overload that the dispatcher has run for one call. */
  private static final class Note {
    final @Nullable Object self;
    final List<StackStep.Wrap> advice;
    final boolean[] skipped;
    final @Nullable Note outer;

    Note(@Nullable Object self, List<StackStep.Wrap> advice, @Nullable Note outer) {
      this.self = self;
      this.advice = advice;
      this.outer = outer;
      skipped = new boolean[advice.size()];
    }
  }

  /**
   * Returns a call of an overload, during which this advice on it is skipped once. Both handles are
   * of the type {@link StackHandles#SPREAD}.
   */
  static MethodHandle skipping(List<StackStep.Wrap> advice, MethodHandle overload) {
    return advice.isEmpty() ? overload : MethodHandles.insertArguments(NOTING, 0, advice, overload);
  }

  /**
   * Returns a step that runs {@code advised}, or only {@code beneath} if the advice has run
   * already.
   */
  static Object unlessRun(StackStep.Wrap advice, StackType type, Object advised, Object beneath) {
    return MethodSteps.calling(
        MethodHandles.guardWithTest(
            StackHandles.ignoreFirst(TAKE.bindTo(advice)),
            StackTypes.asHandle(type, beneath),
            StackTypes.asHandle(type, advised)));
  }

  static @Nullable Object noting(
      List<StackStep.Wrap> advice,
      MethodHandle overload,
      @Nullable Object layers,
      @Nullable Object self,
      @Nullable Object[] args)
      throws Throwable {
    Note outer = NOTES.get();
    NOTES.set(new Note(self, advice, outer));
    try {
      return (Object) overload.invokeExact(layers, self, args);
    } finally {
      NOTES.set(outer);
    }
  }

  /**
   * Whether to skip the advice. Only the innermost call that has run it for this receiver counts.
   */
  static boolean take(StackStep.Wrap wrap, @Nullable Object self) {
    for (Note note = NOTES.get(); note != null; note = note.outer) {
      boolean isListed = false;
      for (int i = 0; note.self == self && i < note.skipped.length; i++) {
        if (isSame(note.advice.get(i), wrap)) {
          isListed = true;
          if (!note.skipped[i]) {
            note.skipped[i] = true;
            return true;
          }
        }
      }
      if (isListed) {
        return false;
      }
    }
    return false;
  }

  /** A layer's plan has one object for each piece of advice on each method. */
  @SuppressWarnings("ReferenceEquality")
  private static boolean isSame(StackStep.Wrap first, StackStep.Wrap second) {
    return first.advice() == second.advice() && first.source().type() == second.source().type();
  }
}
