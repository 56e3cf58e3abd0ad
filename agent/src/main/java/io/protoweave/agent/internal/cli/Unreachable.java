package io.protoweave.agent.internal.cli;

import java.io.IOException;

/** The target JVM cannot be talked to. */
final class Unreachable extends IOException {
  private static final long serialVersionUID = 1L;

  Unreachable(String what, String instead) {
    super(what + "\n  " + instead);
  }
}
