package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Message;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "inspect",
    description = "Shows each method's stack, top first, and who put each layer there.",
    footer = {"", "Example:", "  inspect 4711 com.acme.Shop"})
final class Inspect extends TargetCommand {
  @Parameters(index = "1", paramLabel = "CLASS", description = "The full name of a loaded class.")
  String className = "";

  @Option(names = "--json", description = "Prints JSON.")
  boolean json;

  @Option(
      names = "--loader",
      paramLabel = "ID",
      description = "Chooses among loaders that hold the class.")
  @Nullable String loader;

  @Override
  void run(Target target) throws IOException {
    Message type =
        target.ask(
            new Message().with("do", "inspect").with("class", className).with("loader", loader));
    if (json) {
      printJson(type);
      return;
    }
    print(type.text("class") + " in " + type.text("loader"));
    for (Message method : type.list("methods", Message.class)) {
      printIndented(1, method.text("method"));
      for (Message step : method.list("stack", Message.class)) {
        printIndented(
            2, "%-6s  %s, by %s".formatted(step.text("kind"), step.text("code"), step.text("by")));
      }
    }
  }
}
