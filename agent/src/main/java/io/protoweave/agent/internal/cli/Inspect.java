package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Protocol.FieldEntry;
import io.protoweave.agent.internal.wire.Protocol.InspectReply;
import io.protoweave.agent.internal.wire.Protocol.InspectRequest;
import io.protoweave.agent.internal.wire.Protocol.MethodStack;
import io.protoweave.agent.internal.wire.Protocol.StackEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "inspect",
    description = "Shows a class's members, each method's stack, and who put each layer there.",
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
  void run(TargetJvm target) throws IOException {
    InspectReply type = target.ask(new InspectRequest(className, Optional.ofNullable(loader)));
    if (json) {
      printJson(type);
      return;
    }
    print(type.className() + " in " + type.loader());
    for (MethodStack method : type.methods()) {
      printIndented(1, method.method());
      for (StackEntry step : method.stack()) {
        printIndented(2, "%-6s  %s, by %s".formatted(step.kind(), step.code(), step.by()));
      }
    }
    type.declaration().ifPresent(declaration -> printMembers(declaration, type));
  }

  private void printMembers(String declaration, InspectReply type) {
    print("");
    print(declaration + " {");
    for (FieldEntry field : type.fields()) {
      List<String> words = new ArrayList<>(field.modifiers());
      words.addAll(List.of(field.type(), field.name()));
      boolean isOwn = field.declaredBy().equals(type.className());
      printIndented(1, String.join(" ", words) + (isOwn ? ";" : "; // in " + field.declaredBy()));
    }
    for (MethodStack method : type.methods()) {
      method.declaration().ifPresent(text -> printIndented(1, text + ";"));
    }
    print("}");
  }
}
