package io.protoweave.agent.internal.cli;

import picocli.CommandLine.Command;

@Command(name = "ps", description = "Lists the JVMs that can be attached to.")
final class Ps extends Subcommand {
  @Override
  void run() {
    require("jdk.attach");
    TargetJvm.others().forEach((pid, command) -> print("%-8d %s".formatted(pid, command)));
  }
}
