package io.protoweave.mixins.internal;

import java.util.Iterator;
import java.util.List;

/** Runs the steps that follow an irreversible change. All of them run, even if one fails. */
public final class FollowUpActions {
  private FollowUpActions() {}

  /** Runs every step. The first exception is thrown at the end, with the others suppressed. */
  public static void runAll(List<Runnable> steps) {
    Iterator<Runnable> rest = steps.iterator();
    try {
      while (rest.hasNext()) {
        rest.next().run();
      }
    } catch (Throwable first) {
      rest.forEachRemaining(step -> runAfter(first, step));
      throw first;
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private static void runAfter(Throwable first, Runnable step) {
    try {
      step.run();
    } catch (Throwable next) {
      if (next != first) {
        first.addSuppressed(next);
      }
    }
  }
}
