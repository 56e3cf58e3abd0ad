package io.protoweave.agent.internal.cli;

import java.io.IOException;

/** Thrown when the command cannot communicate with the target JVM. */
final class Unreachable extends IOException {
  private static final long serialVersionUID = 1L;

  Unreachable(String what, String instead) {
    super(what + "\n  " + instead);
  }
}
