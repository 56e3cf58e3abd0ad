package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Protocol.ListRequest;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.agent.internal.wire.RecordCodec;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "list", description = "Lists a JVM's patches.")
final class ListPatches extends TargetCommand {
  @Option(names = "--json", description = "Prints JSON.")
  boolean json;

  @Override
  void run(TargetJvm target) throws IOException {
    List<PatchStatus> patches = target.ask(new ListRequest()).patches();
    if (json) {
      printJson(patches);
    } else if (patches.isEmpty()) {
      print("No patches.");
    } else {
      patches.forEach(this::print);
    }
  }

  private void print(PatchStatus patch) {
    print(
        patch.name()
            + "  "
            + RecordCodec.nameOf(patch.state())
            + " since "
            + patch.since()
            + patch.until().map(until -> " until " + until).orElse("")
            + ", from "
            + patch.source()
            + patch
                .calls()
                .map(calls -> ", calls " + calls + ", errors " + patch.errors().orElse(0L))
                .orElse("")
            + patch.revertAfterErrors().map(most -> " (reverts after " + most + ")").orElse(""));
    (patch.methods().isEmpty() ? patch.targets() : patch.methods())
        .forEach(each -> printIndented(1, each));
    patch.lastError().ifPresent(error -> printIndented(1, "Last error: " + error));
    patch.failure().ifPresent(failure -> printIndented(1, failure));
    if (patch.failure().isPresent() && !patch.loaders().isEmpty()) {
      printIndented(1, "Its layers are on in " + String.join(", ", patch.loaders()) + ".");
    }
  }
}
