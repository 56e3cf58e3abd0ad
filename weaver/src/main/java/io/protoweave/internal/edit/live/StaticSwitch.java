package io.protoweave.internal.edit.live;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The {@link StaticUpdate}s of one switch, which run in the order in which they need each other.
 */
final class StaticSwitch {
  /** Takes an {@link EditedClass} whose added statics are about to be used. */
  static final MethodHandle BRING_FORWARD = MemberHandles.own(StaticSwitch.class, "bringForward");

  private static final ThreadLocal<@Nullable StaticSwitch> RUNNING = new ThreadLocal<>();

  private final List<StaticUpdate> updates;
  private final Set<StaticUpdate> started = new HashSet<>();

  StaticSwitch(List<StaticUpdate> updates) {
    this.updates = updates;
  }

  /** Gives the fields their values. If that throws, the caller must call {@link #undo}. */
  void run(Gate gate) {
    checkNoneIsInitialising();
    updates.forEach(StaticUpdate::setKnownValues);
    if (updates.stream().anyMatch(StaticUpdate::runsCode)) {
      gate.run(
          () -> {
            RUNNING.set(this);
            updates.forEach(this::run);
          });
    }
  }

  private void run(StaticUpdate update) {
    if (started.add(update)) {
      updates.stream().filter(update::uses).forEach(this::run);
      update.runInitialisers();
    }
  }

  static void bringForward(EditedClass owner) {
    StaticSwitch running = RUNNING.get();
    if (running != null) {
      running.updates.stream().filter(update -> update.owner == owner).forEach(running::run);
    }
  }

  /**
   * An old initialiser that is running now would finish with the old values. A new one waits at the
   * gate before it does anything.
   */
  private void checkNoneIsInitialising() {
    Set<String> names =
        updates.stream()
            .filter(StaticUpdate::awaitsInitialiser)
            .map(update -> update.owner.type.getName())
            .collect(Collectors.toSet());
    for (StackTraceElement[] stack :
        names.isEmpty() ? List.<StackTraceElement[]>of() : Thread.getAllStackTraces().values()) {
      boolean isAtTheGate = false;
      for (StackTraceElement frame : stack) {
        if (frame.getMethodName().equals(Nodes.INITIALISER)
            && names.contains(frame.getClassName())
            && !isAtTheGate) {
          throw busy(frame.getClassName());
        }
        isAtTheGate =
            frame.getClassName().equals(Gate.class.getName())
                || (isAtTheGate && frame.getClassName().startsWith("java."));
      }
    }
    for (StaticUpdate update : updates) {
      if (update.isOutOfDate()) {
        throw busy(update.owner.type.getName());
      }
    }
  }

  private static WeaveException busy(String name) {
    return new WeaveException(
        "The static initialiser of " + name + " was running at the same time.\n  Try again.");
  }

  void undo() {
    updates.forEach(StaticUpdate::undo);
  }

  void finish() {
    updates.forEach(StaticUpdate::finish);
  }
}
