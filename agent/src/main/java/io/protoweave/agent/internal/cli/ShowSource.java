package io.protoweave.agent.internal.cli;

import io.protoweave.agent.internal.source.Decompilation;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "source",
    description = {
      "Prints a class as Java, decompiled, with the edits that are on.",
      "Edit the output and apply it: only the members that you edit change."
    },
    footer = {"", "Example:", "  source 4711 com.acme.Shop > Shop.java"})
final class ShowSource extends TargetCommand {
  @Parameters(
      index = "1",
      paramLabel = "CLASS",
      description = "The full name of a class, which need not be loaded yet.")
  String className = "";

  @Option(
      names = "--loader",
      paramLabel = "ID",
      description = "Chooses among loaders that hold the class.")
  @Nullable String loader;

  @Override
  void run(TargetJvm target) throws IOException {
    TargetSupply supply = new TargetSupply(target, loader);
    Decompilation.of(supply.show(className), supply).markedText().lines().forEach(this::print);
  }
}
