package io.protoweave.agent.internal.live;

import io.protoweave.agent.internal.wire.Text;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Log;
import java.util.ArrayList;
import java.util.List;

/** Leaves one line through {@link System.Logger} for each change. */
final class Journal {
  private final List<String> held = new ArrayList<>();
  private boolean holding;

  /**
   * Runs work without touching the logger. Before {@code main}, that would start the logging
   * framework ahead of the application's own set-up. Lines wait for {@link #flush}.
   */
  void hold(Runnable work) {
    setHolding(true);
    try {
      work.run();
    } finally {
      setHolding(false);
    }
  }

  void applied(NamedPatch patch, boolean replaces) {
    info(
        "Applied patch "
            + patch.order.name()
            + (replaces ? ", replacing its last version," : "")
            + " from "
            + patch.order.source()
            + ": "
            + String.join(", ", List.copyOf(patch.methods)));
  }

  void waiting(NamedPatch patch) {
    info(
        "Patch "
            + patch.order.name()
            + " is waiting for "
            + Types.spell(String.join(", ", patch.targets())));
  }

  void reverted(NamedPatch patch, String reason) {
    info("Reverted patch " + patch.order.name() + ", as " + reason);
  }

  /** A warning cannot wait, so while lines are held it goes to standard error. */
  void warn(String line) {
    if (isHolding()) {
      Log.print(Text.line(line));
    } else {
      write(System.Logger.Level.WARNING, line);
    }
  }

  void flush() {
    List<String> lines;
    synchronized (this) {
      lines = holding ? List.of() : List.copyOf(held);
      held.subList(0, lines.size()).clear();
    }
    lines.forEach(line -> write(System.Logger.Level.INFO, line));
  }

  private void info(String line) {
    synchronized (this) {
      held.add(line);
    }
    flush();
  }

  private synchronized void setHolding(boolean value) {
    holding = value;
  }

  private synchronized boolean isHolding() {
    return holding;
  }

  private static void write(System.Logger.Level level, String line) {
    try {
      System.getLogger("io.protoweave").log(level, Text.line(line));
    } catch (RuntimeException | LinkageError loggerBroken) {
      Log.print(Text.line(line));
    }
  }
}
