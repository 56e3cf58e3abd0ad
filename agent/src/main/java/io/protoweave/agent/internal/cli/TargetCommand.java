package io.protoweave.agent.internal.cli;

import java.io.IOException;
import picocli.CommandLine.Parameters;

/** A command for one running JVM. */
abstract class TargetCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "PID", description = "The JVM's process id; see ps.")
  long pid;

  abstract void run(TargetJvm target) throws IOException;

  @Override
  final void run() throws IOException {
    require("jdk.attach");
    run(TargetJvm.of(pid));
  }
}
