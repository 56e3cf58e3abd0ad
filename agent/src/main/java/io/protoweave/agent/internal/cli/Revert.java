package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Protocol.RevertReply;
import io.protoweave.agent.internal.wire.Protocol.RevertRequest;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "revert",
    description = "Takes a patch back.",
    footer = {"", "Examples:", "  revert 4711 Fix", "  revert 4711 --all"})
final class Revert extends TargetCommand {
  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "NAME",
      description = "The patch; see list.")
  @Nullable String name;

  @Option(names = "--all", description = "Takes back every patch that has a name, at one instant.")
  boolean all;

  @Override
  void checkUsage() {
    if (all == (name != null)) {
      throw misuse("Give either a NAME or --all.");
    }
  }

  @Override
  void run(TargetJvm target) throws IOException {
    RevertReply reply = target.ask(new RevertRequest(Optional.ofNullable(name)));
    List<String> reverted = reply.reverted();
    print(reverted.isEmpty() ? "No patches." : "Reverted " + String.join(", ", reverted) + ".");
    if (reply.restored()) {
      print("The version in the patch folder is on again.");
    }
  }
}
