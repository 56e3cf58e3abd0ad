package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.watch.RunningWatch;
import io.protoweave.agent.internal.wire.Diagnosis.FindRequest;
import io.protoweave.agent.internal.wire.Diagnosis.SourceRequest;
import io.protoweave.agent.internal.wire.Diagnosis.WatchReply;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import io.protoweave.agent.internal.wire.Envelope;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.agent.internal.wire.Protocol.ApplyReply;
import io.protoweave.agent.internal.wire.Protocol.ApplyRequest;
import io.protoweave.agent.internal.wire.Protocol.Candidates;
import io.protoweave.agent.internal.wire.Protocol.ClassesReply;
import io.protoweave.agent.internal.wire.Protocol.ClassesRequest;
import io.protoweave.agent.internal.wire.Protocol.InspectRequest;
import io.protoweave.agent.internal.wire.Protocol.ListReply;
import io.protoweave.agent.internal.wire.Protocol.Operation;
import io.protoweave.agent.internal.wire.Protocol.RevertReply;
import io.protoweave.agent.internal.wire.Protocol.RevertRequest;
import io.protoweave.agent.internal.wire.RecordCodec;
import io.protoweave.internal.hotfix.ClassCollector;
import io.protoweave.internal.hotfix.PatchJar;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Executes the command line's requests inside the target JVM. */
public final class RequestHandler implements UnaryOperator<Message> {
  private final Instrumentation instrumentation;
  private final NamedPatches patches;
  private final NamedPatches.Starter agent;
  private final Mailbox mailbox;

  /** {@code mailbox} is the one that the request has come in. */
  public RequestHandler(
      Instrumentation instrumentation,
      NamedPatches patches,
      NamedPatches.Starter agent,
      Mailbox mailbox) {
    this.agent = agent;
    this.mailbox = mailbox;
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
      case INSPECT ->
          ClassInspector.inspect(
              new LoadedClasses(instrumentation), RecordCodec.read(request, InspectRequest.class));
      case FIND ->
          new ClassFinder(new LoadedClasses(instrumentation))
              .find(RecordCodec.read(request, FindRequest.class));
      case SOURCE ->
          FamilyReader.read(
              new LoadedClasses(instrumentation), RecordCodec.read(request, SourceRequest.class));
      case WATCH -> watch(RecordCodec.read(request, WatchRequest.class));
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
        && !request.hasEdits()
        && new LoadedClasses(instrumentation).holders(order.bundle().targetNames()).isEmpty()) {
      throw new WeaveException(
          "No loader in the target can find "
              + Types.spell(String.join(", ", order.bundle().targetNames()))
              + ".\n  Check the name, in which a nested class is Shop$Till. To wait for a loader that is yet to come, pack the patch and apply the jar.");
    }
    return request.dryRun() ? patches.rehearse(order) : patches.apply(order);
  }

  /**
   * Starts a watch. Marked classes that ran without the agent are not given their layers, as they
   * are by a patch, because a watch must not change what the program does.
   */
  private WatchReply watch(WatchRequest request) {
    WatchPlan plan = new WatchPlan(new LoadedClasses(instrumentation), request);
    agent.start();
    try {
      RunningWatch.start(request, plan.targets(), plan.methods(), mailbox, NamedPatches::daemon);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new WatchReply(plan.watched(), plan.skipped(), RunningWatch.RATE);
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
}
