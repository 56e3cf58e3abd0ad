package io.protoweave.agent.internal.cli;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.agent.internal.wire.Protocol.ApplyReply;
import io.protoweave.agent.internal.wire.Protocol.ApplyRequest;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.internal.hotfix.PatchBundle;
import io.protoweave.internal.hotfix.PatchJar;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "apply",
    description = {
      "Applies edited classes, a new release or mixins as one patch, and prints what it changes.",
      "It is named after its first file, and replaces a patch of that name at one instant."
    },
    footer = {
      "",
      "Examples:",
      "  apply 4711 src/shop/Cart.java",
      "  apply 4711 Fix.java",
      "  apply 4711 --dry-run target/classes",
      "  apply 4711 jackson-databind-2.17.2.jar",
      "  apply 4711 --for 10m fix.jar"
    })
final class Apply extends TargetCommand {
  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "FILE",
      description = "Java sources, class files, folders of them and jars; or one patch jar.")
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
  @CommandLine.Mixin ErrorLimit limit = new ErrorLimit();

  @Override
  void run(TargetJvm target) throws IOException {
    PatchBundle bundle =
        limit.applyTo(reader.read(files, new TargetSupply(target, loader), this::explain));
    ApplyReply reply =
        target.ask(
            new ApplyRequest(
                FileNames.stem(FileNames.path(files.get(0))),
                PatchJar.write(bundle),
                !PatchFiles.isPatchJar(files),
                dryRun,
                Optional.ofNullable(lifetime),
                Optional.ofNullable(loader),
                !bundle.edits().isEmpty(),
                bundle.mostErrors() > 0));
    print(heading(reply));
    printChanges(
        reply.changes(),
        reply.changes().isEmpty() ? reply.patch().methods() : reply.layered(),
        reply.notes());
    reply.warnings().forEach(this::explain);
    if (!dryRun) {
      printNotes(reply);
    }
    target
        .olderRelease()
        .ifPresent(
            release ->
                warn(
                    "the target runs Protoweave "
                        + release
                        + ", so the patch has had only that release's checks"));
  }

  private void printNotes(ApplyReply reply) {
    if (!reply.left().isEmpty()) {
      print(
          "Its last version was on in these loaders too, which are now without it: "
              + String.join(", ", reply.left()));
    }
    if (!reply.adopted().isEmpty()) {
      print(
          "The agent has started, so these marked classes have their own layers from now on: "
              + String.join(", ", reply.adopted()));
    }
    reply
        .patch()
        .revertAfterErrors()
        .ifPresent(
            errors ->
                print(
                    "It reverts by itself after "
                        + errors
                        + (errors == 1 ? " error." : " errors.")));
    reply.patch().until().ifPresent(until -> print("It reverts by itself at " + until + "."));
  }

  private static String heading(ApplyReply reply) {
    PatchStatus patch = reply.patch();
    String name = patch.name();
    String targets = String.join(", ", patch.targets());
    boolean checked = !patch.methods().isEmpty() || !reply.changes().isEmpty();
    return switch (patch.state()) {
      case APPLIED -> (reply.replaced() ? "Replaced " : "Applied ") + name + ":";
      case WAITING ->
          name
              + " is waiting for "
              + targets
              + " to load"
              + (checked ? ", and will change:" : ", and will be checked then.");
      case REVERTED -> "The classes are the same as the target's own, so " + name + " is reverted.";
      case CHECKED ->
          targets.isEmpty()
              ? "The classes are the same as the target's own, so " + name + " would be reverted."
              : checked
                  ? name + " passes the checks, and would change:"
                  : name
                      + " cannot be checked yet, and would be waiting: no loader has "
                      + targets
                      + ".";
      case FAILED ->
          throw new WeaveException(
              patch.failure().orElse("")
                  + "\n  That happened while it was being applied. The list command shows the patch until you revert it.");
    };
  }
}
