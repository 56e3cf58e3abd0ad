package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Message;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "list", description = "Lists a JVM's patches.")
final class ListPatches extends TargetCommand {
  @Option(names = "--json", description = "Prints JSON.")
  boolean json;

  @Override
  void run(Target target) throws IOException {
    List<Message> patches =
        target.ask(new Message().with("do", "list")).list("patches", Message.class);
    if (json) {
      printJson(patches);
    } else if (patches.isEmpty()) {
      print("No patches.");
    } else {
      patches.forEach(this::print);
    }
  }

  private void print(Message patch) {
    String until = patch.find("until", String.class);
    print(
        patch.text("name")
            + "  "
            + patch.text("state")
            + " since "
            + patch.text("since")
            + (until == null ? "" : " until " + until)
            + ", from "
            + patch.text("source"));
    List<String> methods = patch.list("methods", String.class);
    (methods.isEmpty() ? patch.list("targets", String.class) : methods)
        .forEach(each -> printIndented(1, each));
    if (patch.find("failure", String.class) != null) {
      printIndented(1, patch.text("failure"));
    }
  }
}
