package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Envelope;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.agent.internal.wire.Protocol.ApplyReply;
import io.protoweave.agent.internal.wire.Protocol.ApplyRequest;
import io.protoweave.agent.internal.wire.Protocol.Candidates;
import io.protoweave.agent.internal.wire.Protocol.ClassesReply;
import io.protoweave.agent.internal.wire.Protocol.ClassesRequest;
import io.protoweave.agent.internal.wire.Protocol.InspectReply;
import io.protoweave.agent.internal.wire.Protocol.InspectRequest;
import io.protoweave.agent.internal.wire.Protocol.ListReply;
import io.protoweave.agent.internal.wire.Protocol.MethodStack;
import io.protoweave.agent.internal.wire.Protocol.Operation;
import io.protoweave.agent.internal.wire.Protocol.RevertReply;
import io.protoweave.agent.internal.wire.Protocol.RevertRequest;
import io.protoweave.agent.internal.wire.Protocol.StackEntry;
import io.protoweave.agent.internal.wire.RecordCodec;
import io.protoweave.internal.hotfix.ClassCollector;
import io.protoweave.internal.hotfix.PatchJar;
import io.protoweave.internal.runtime.patch.StackDescription;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Executes the command line's requests inside the target JVM. */
public final class RequestHandler implements UnaryOperator<Message> {
  private final Instrumentation instrumentation;
  private final NamedPatches patches;

  public RequestHandler(Instrumentation instrumentation, NamedPatches patches) {
    this.instrumentation = instrumentation;
    this.patches = patches;
  }

  @Override
  public Message apply(Message request) {
    return Envelope.answer(request, this::answer);
  }

  private Record answer(Operation operation, Message request) {
    return switch (operation) {
      case CLASSES -> classes(RecordCodec.read(request, ClassesRequest.class));
      case APPLY -> patch(RecordCodec.read(request, ApplyRequest.class));
      case REVERT -> revert(RecordCodec.read(request, RevertRequest.class));
      case LIST -> new ListReply(patches.statuses());
      case INSPECT -> inspect(RecordCodec.read(request, InspectRequest.class));
    };
  }

  /** Returns the class files that javac needs, from the loader that holds the patch's targets. */
  private ClassesReply classes(ClassesRequest request) {
    LoadedClasses classes = new LoadedClasses(instrumentation);
    List<String> targets = new ArrayList<>();
    for (Candidates aim : request.aims()) {
      aim.names().stream()
          .filter(name -> !classes.holders(List.of(name)).isEmpty())
          .findFirst()
          .ifPresent(targets::add);
    }
    List<ClassLoader> holders = classes.holders(targets, classes.loadedAmong(request.names()));
    if (holders.isEmpty()) {
      throw new WeaveException(
          "No one loader sees all of "
              + Types.spell(String.join(", ", targets))
              + ".\n  Apply their mixins as separate patches.");
    }
    ClassLoader loader =
        classes.choose(holders, targets.isEmpty() ? null : request.loader().orElse(null), targets);
    classes.readFromJvm(loader, targets);
    Set<String> identifiers = request.everything() ? null : request.identifiers();
    return new ClassesReply(
        Runtime.version().feature(),
        PreviewProbe.isEnabled(),
        ClassCollector.collect(loader, request.names(), identifiers));
  }

  private ApplyReply patch(ApplyRequest request) {
    String name = request.name();
    PatchOrder order =
        new PatchOrder(
            name,
            PatchJar.read(request.jar(), name),
            null,
            request.loader().orElse(null),
            request.lifetime().orElse(null));
    if (request.mustFindTargets()
        && new LoadedClasses(instrumentation).holders(order.bundle().targetNames()).isEmpty()) {
      throw new WeaveException(
          "No loader in the target can find "
              + Types.spell(String.join(", ", order.bundle().targetNames()))
              + ".\n  Check the name, in which a nested class is Shop$Till. To wait for a loader that is yet to come, pack the patch and apply the jar.");
    }
    return request.dryRun() ? patches.rehearse(order) : patches.apply(order);
  }

  private RevertReply revert(RevertRequest request) {
    String name = request.name().orElse(null);
    String reason = "the command line asked";
    if (name == null) {
      return new RevertReply(patches.revert(any -> true, reason), false);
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
    return new RevertReply(List.of(name), patches.end(patch, reason));
  }

  private InspectReply inspect(InspectRequest request) {
    LoadedClasses classes = new LoadedClasses(instrumentation);
    Class<?> type = loaded(classes, request.className(), request.loader().orElse(null));
    List<MethodStack> methods = new ArrayList<>();
    for (StackDescription method : StackDescription.of(type)) {
      List<StackEntry> stack =
          method.steps().stream()
              .map(step -> new StackEntry(step.kind(), step.code(), step.on(), step.by()))
              .toList();
      methods.add(new MethodStack(method.method(), stack));
    }
    return new InspectReply(type.getName(), LoadedClasses.id(type.getClassLoader()), methods);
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
