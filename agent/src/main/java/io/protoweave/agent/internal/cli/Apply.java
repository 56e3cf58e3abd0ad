package io.protoweave.agent.internal.cli;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassSupply;
import io.protoweave.agent.internal.compile.Mentions;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.internal.bundle.Bundle;
import io.protoweave.internal.bundle.PatchJar;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "apply",
    description = {
      "Applies a patch, and prints each method that it changes.",
      "It is named after its first file, and replaces a patch of that name at one instant."
    },
    footer = {
      "",
      "Examples:",
      "  apply 4711 Fix.java",
      "  apply 4711 --dry-run Fix.java Helper.java",
      "  apply 4711 --for 10m fix.jar"
    })
final class Apply extends TargetCommand {
  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "FILE",
      description = "Java sources, or one patch jar.")
  List<String> files = new ArrayList<>();

  @Option(names = "--dry-run", description = "Only checks the patch.")
  boolean dryRun;

  @Option(
      names = "--for",
      paramLabel = "TIME",
      converter = Lifetime.class,
      description = "Reverts by itself after this long, such as 30s, 10m or 1h30m.")
  @Nullable Duration lifetime;

  @Option(
      names = "--loader",
      paramLabel = "ID",
      description = "Chooses among loaders that hold the target; all means each of them.")
  @Nullable String loader;

  @CommandLine.Mixin PatchFiles reader = new PatchFiles();

  @Override
  void run(Target target) throws IOException {
    Bundle bundle =
        reader.read(files, (mentions, everything) -> fetch(target, mentions, everything));
    Message patch =
        target.ask(
            new Message()
                .with("do", "apply")
                .with("name", FileNames.stem(FileNames.path(files.get(0))))
                .with("jar", PatchJar.write(bundle))
                .with("mustFindTargets", !PatchFiles.isJar(files))
                .with("dryRun", dryRun)
                .with("lifetime", lifetime == null ? null : lifetime.toMillis())
                .with("loader", loader));
    if (patch.find("failure", String.class) != null) {
      throw new WeaveException(patch.text("failure"));
    }
    print(heading(patch));
    patch.list("methods", String.class).forEach(method -> printIndented(1, method));
    if (!dryRun) {
      printNotes(patch);
    }
  }

  private void printNotes(Message patch) {
    if (!patch.list("left", String.class).isEmpty()) {
      print(
          "Its last version was on in these loaders too, which are now without it: "
              + String.join(", ", patch.list("left", String.class)));
    }
    if (!patch.list("adopted", String.class).isEmpty()) {
      print(
          "The agent has started, so these marked classes have their own layers from now on: "
              + String.join(", ", patch.list("adopted", String.class)));
    }
    if (lifetime != null) {
      print("It reverts by itself at " + patch.text("until") + ".");
    }
  }

  private static String heading(Message patch) {
    String name = patch.text("name");
    String targets = String.join(", ", patch.list("targets", String.class));
    boolean checked = !patch.list("methods", String.class).isEmpty();
    return switch (patch.text("state")) {
      case "applied" -> (patch.flag("replaced") ? "Replaced " : "Applied ") + name + ":";
      case "waiting" ->
          name
              + " is waiting for "
              + targets
              + " to load"
              + (checked ? ", and will change:" : ", and will be checked then.");
      default ->
          checked
              ? name + " passes the checks, and would change:"
              : name
                  + " cannot be checked yet, and would be waiting: no loader has "
                  + targets
                  + ".";
    };
  }

  private ClassSupply.Classes fetch(Target target, Mentions mentions, boolean everything)
      throws IOException {
    Message reply =
        target.ask(
            new Message()
                .with("do", "classes")
                .with(
                    "aims",
                    mentions.aims().stream()
                        .map(names -> new Message().with("names", names))
                        .toList())
                .with("names", mentions.names())
                .with("identifiers", mentions.identifiers())
                .with("everything", everything)
                .with("loader", loader));
    Message sent = reply.get("files", Message.class);
    Map<String, byte[]> classes = new HashMap<>();
    sent.values().keySet().forEach(name -> classes.put(name, sent.get(name, byte[].class)));
    return new ClassSupply.Classes(classes, reply.get("release", Long.class).intValue());
  }
}
