package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.internal.bundle.ClassCollector;
import io.protoweave.internal.bundle.PatchJar;
import io.protoweave.internal.patch.Inspection;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Suggestions;
import java.lang.instrument.Instrumentation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Answers the command line. */
public final class Requests implements UnaryOperator<Message> {
  private final Instrumentation instrumentation;
  private final NamedPatches patches;

  public Requests(Instrumentation instrumentation, NamedPatches patches) {
    this.instrumentation = instrumentation;
    this.patches = patches;
  }

  @Override
  public Message apply(Message request) {
    return switch (request.text("do")) {
      case "classes" -> classes(request);
      case "apply" -> patch(request);
      case "revert" -> revert(request.find("name", String.class));
      case "list" ->
          new Message().with("patches", patches.list().stream().map(NamedPatch::describe).toList());
      case "inspect" -> inspect(request.text("class"), request.find("loader", String.class));
      default ->
          throw new WeaveException(
              "The target's agent is older than this command.\n  Run the command from the jar that it has loaded.");
    };
  }

  /** Sends what javac needs, from the loader that has the classes which the sources aim at. */
  private Message classes(Message request) {
    LoadedClasses classes = new LoadedClasses(instrumentation);
    List<String> targets = new ArrayList<>();
    for (Message aim : request.list("aims", Message.class)) {
      aim.list("names", String.class).stream()
          .filter(name -> !classes.holders(List.of(name)).isEmpty())
          .findFirst()
          .ifPresent(targets::add);
    }
    List<ClassLoader> holders =
        classes.holders(targets, classes.loadedAmong(request.list("names", String.class)));
    if (holders.isEmpty()) {
      throw new WeaveException(
          "No one loader sees all of "
              + Types.spell(String.join(", ", targets))
              + ".\n  Apply their mixins as separate patches.");
    }
    ClassLoader loader =
        classes.choose(
            holders, targets.isEmpty() ? null : request.find("loader", String.class), targets);
    classes.readFromJvm(loader, targets);
    Set<String> identifiers =
        request.flag("everything") ? null : Set.copyOf(request.list("identifiers", String.class));
    Message files = new Message();
    ClassCollector.collect(loader, request.list("names", String.class), identifiers)
        .forEach(files::with);
    return new Message().with("release", (long) Runtime.version().feature()).with("files", files);
  }

  private Message patch(Message request) {
    Long millis = request.find("lifetime", Long.class);
    String name = request.text("name");
    Order order =
        new Order(
            name,
            PatchJar.read(request.get("jar", byte[].class), name),
            null,
            request.find("loader", String.class),
            millis == null ? null : Duration.ofMillis(millis));
    if (request.flag("mustFindTargets")
        && new LoadedClasses(instrumentation).holders(order.bundle().targetNames()).isEmpty()) {
      throw new WeaveException(
          "No loader in the target can find "
              + Types.spell(String.join(", ", order.bundle().targetNames()))
              + ".\n  Check the name, in which a nested class is Shop$Till. To wait for a loader that is yet to come, pack the patch and apply the jar.");
    }
    return request.flag("dryRun") ? patches.rehearse(order) : patches.apply(order);
  }

  private Message revert(@Nullable String name) {
    String reason = "the command line asked";
    if (name == null) {
      return new Message().with("reverted", patches.revert(any -> true, reason));
    }
    NamedPatch patch = patches.find(name);
    if (patch == null) {
      List<String> names = patches.list().stream().map(each -> each.order.name()).toList();
      throw new WeaveException(
          "There is no patch named \""
              + name
              + "\".\n  "
              + (names.isEmpty()
                  ? "The target has none."
                  : "The target has " + String.join(", ", names) + "."));
    }
    return new Message()
        .with("reverted", List.of(name))
        .with("restored", patches.end(patch, reason));
  }

  private Message inspect(String className, @Nullable String choice) {
    LoadedClasses classes = new LoadedClasses(instrumentation);
    Class<?> type = loaded(classes, className, choice);
    List<Message> methods = new ArrayList<>();
    for (Inspection method : Inspection.of(type)) {
      List<Message> stack =
          method.steps().stream()
              .map(
                  step ->
                      new Message()
                          .with("kind", step.kind())
                          .with("code", step.code())
                          .with("on", step.on())
                          .with("by", step.by()))
              .toList();
      methods.add(new Message().with("method", method.method()).with("stack", stack));
    }
    return new Message()
        .with("class", type.getName())
        .with("loader", LoadedClasses.id(type.getClassLoader()))
        .with("methods", methods);
  }

  private static Class<?> loaded(LoadedClasses classes, String className, @Nullable String choice) {
    String dotted = className.replace('$', '.');
    Class<?> any =
        classes.all().stream()
            .filter(type -> !type.isArray() && type.getName().replace('$', '.').equals(dotted))
            .findFirst()
            .orElse(null);
    if (any == null && !classes.holders(List.of(className.replace('.', '/'))).isEmpty()) {
      throw new WeaveException(
          "The target has not loaded "
              + className
              + " yet, so it has no layers.\n  The list command shows the patches that are waiting for it.");
    }
    if (any == null) {
      List<String> names = classes.all().stream().map(Class::getName).toList();
      String nearest =
          names.stream()
              .filter(name -> name.replace('$', '.').endsWith("." + dotted))
              .sorted()
              .findFirst()
              .orElseGet(() -> Suggestions.nearest(className, names));
      throw new WeaveException(
          "The target has not loaded a class named \""
              + className
              + "\".\n  "
              + (nearest == null ? "Give its full name." : "Did you mean " + nearest + "?"));
    }
    List<String> name = List.of(Types.nameOf(any));
    List<ClassLoader> holders = classes.holders(name);
    return holders.isEmpty()
        ? any
        : Objects.requireNonNullElse(
            classes.visibleCopy(classes.choose(holders, choice, name), name.get(0)), any);
  }
}
