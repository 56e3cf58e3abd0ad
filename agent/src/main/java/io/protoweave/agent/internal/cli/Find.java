package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.wire.Diagnosis.FindRequest;
import io.protoweave.agent.internal.wire.Diagnosis.FoundClass;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "find",
    description = "Lists loaded classes, with their loader and jar.",
    footer = {
      "",
      "Examples:",
      "  find 4711 '*Controller'",
      "  find 4711 com.acme.OrderRepository --subtypes"
    })
final class Find extends TargetCommand {
  @Parameters(
      index = "1",
      paramLabel = "PATTERN",
      description = "A full or simple class name, in which * stands for any text.")
  String pattern = "";

  @Option(names = "--subtypes", description = "Adds subclasses, implementations and proxies.")
  boolean subtypes;

  @Option(names = "--json", description = "Prints JSON.")
  boolean json;

  @Override
  void checkUsage() {
    if (pattern.isBlank()) {
      throw misuse("The pattern is empty. Give a class name, such as '*Controller'.");
    }
  }

  @Override
  void run(TargetJvm target) throws IOException {
    List<FoundClass> classes = target.ask(new FindRequest(pattern, subtypes)).classes();
    if (json) {
      printJson(classes);
      return;
    }
    for (FoundClass found : classes) {
      print(
          String.join("  ", found.className(), found.kind(), found.loader())
              + found.location().map(location -> "  " + location).orElse(""));
    }
  }
}
