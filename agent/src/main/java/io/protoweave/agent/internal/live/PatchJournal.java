package io.protoweave.agent.internal.live;

import io.protoweave.agent.internal.wire.TerminalText;

/** Writes one line to the application's log for each change to a patch. It never throws. */
final class PatchJournal {
  void applied(NamedPatch patch, boolean replaces) {
    info(
        "Applied patch "
            + patch.order.name()
            + (replaces ? ", replacing its last version," : "")
            + " from "
            + patch.order.source()
            + ": "
            + String.join(
                ", ", patch.allMethods().isEmpty() ? patch.allTargets() : patch.allMethods()));
  }

  void waiting(NamedPatch patch) {
    info(
        "Patch " + patch.order.name() + " is waiting for " + String.join(", ", patch.allTargets()));
  }

  void reverted(NamedPatch patch, String reason) {
    info("Reverted patch " + patch.order.name() + ", as " + reason);
  }

  void warn(String line) {
    HostLogging.write(System.Logger.Level.WARNING, TerminalText.line(line));
  }

  private static void info(String line) {
    HostLogging.write(System.Logger.Level.INFO, TerminalText.line(line));
  }
}
