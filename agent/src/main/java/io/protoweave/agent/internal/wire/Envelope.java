package io.protoweave.agent.internal.wire;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Protocol.Operation;
import io.protoweave.agent.internal.wire.Protocol.Request;
import io.protoweave.agent.internal.wire.Protocol.Since;
import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Adds the fields that accompany each record of the {@link Protocol}: the operation, the version,
 * and the error if a request is refused.
 *
 * <p>A request states the lowest version that can serve it, not the command's own. Every agent
 * refuses a version above its own, so an older agent serves every request that it understands, and
 * never silently ignores an option. A reply states the agent's version, except that release 0.1.0
 * states none.
 */
public final class Envelope {
  private static final String OPERATION = "do";
  private static final String VERSION = "protocol";
  private static final String RELEASE = "agent";
  private static final String REFUSAL = "refusal";
  private static final long FIRST_VERSION = 1;
  private static final String FIRST_RELEASE = "0.1.0";

  private Envelope() {}

  /** The release of an agent, and the version of the protocol that it speaks. */
  public record AgentVersion(String release, long protocol) {
    public boolean isOlder() {
      return protocol < Protocol.VERSION;
    }
  }

  /** Converts a request to the message that is sent. */
  public static Message wrap(Request<?> request) {
    return RecordCodec.write(request)
        .with(OPERATION, RecordCodec.nameOf(request.operation()))
        .with(VERSION, newestFeature(request).map(it -> (long) it.version()).orElse(FIRST_VERSION));
  }

  /**
   * Returns the agent's reply to a request.
   *
   * @throws WeaveException if the agent refused the request, or is too old for it
   */
  public static <R extends Record> R unwrap(Request<R> request, Message reply) {
    AgentVersion agent = agentOf(reply);
    Since feature = newestFeature(request).orElse(null);
    if (feature != null && feature.version() > agent.protocol()) {
      throw new WeaveException(
          "The target runs Protoweave "
              + agent.release()
              + ", which does not have "
              + feature.feature()
              + ".\n  A JVM keeps its first agent, so restart it to use this one. The list and revert commands work meanwhile.");
    }
    String refusal = reply.find(REFUSAL, String.class);
    if (refusal != null) {
      throw new WeaveException(refusal);
    }
    return RecordCodec.read(reply, request.replyType());
  }

  /** Returns which agent wrote a reply. */
  public static AgentVersion agentOf(Message reply) {
    Long version = reply.find(VERSION, Long.class);
    return version == null
        ? new AgentVersion(FIRST_RELEASE, FIRST_VERSION)
        : new AgentVersion(reply.text(RELEASE), version);
  }

  /**
   * Checks a request's version inside the agent, and passes it to the handler.
   *
   * @throws WeaveException if the request needs a newer agent, or the handler refuses it
   */
  public static Message answer(Message request, BiFunction<Operation, Message, Record> handler) {
    if (request.get(VERSION, Long.class) > Protocol.VERSION) {
      throw new WeaveException("The target's agent is older than this command.");
    }
    Operation operation =
        (Operation) RecordCodec.fromWire(request.text(OPERATION), Operation.class, OPERATION);
    return signed(RecordCodec.write(handler.apply(operation, request)));
  }

  /** Returns the reply for a request that has failed. */
  static Message refusal(Throwable failure) {
    if (failure instanceof WeaveException) {
      return signed(new Message().with(REFUSAL, TerminalText.reason(failure)));
    }
    String place = Stream.of(failure.getStackTrace()).findFirst().map(at -> " at " + at).orElse("");
    return signed(
        new Message()
            .with(
                REFUSAL,
                "The agent failed in the target: "
                    + TerminalText.reason(failure)
                    + place
                    + "\n  The list command shows which patches it has."));
  }

  private static Message signed(Message reply) {
    String release = Envelope.class.getPackage().getImplementationVersion();
    return reply
        .with(VERSION, (long) Protocol.VERSION)
        .with(RELEASE, Objects.requireNonNullElse(release, "of an unknown release"));
  }

  /**
   * Returns the {@link Since} annotation with the highest version among the request and the options
   * that it sets.
   */
  private static Optional<Since> newestFeature(Request<?> request) {
    Stream<Since> options =
        Stream.of(request.getClass().getRecordComponents())
            .filter(component -> isSet(component, request))
            .map(component -> component.getAnnotation(Since.class));
    return Stream.concat(Stream.of(request.getClass().getAnnotation(Since.class)), options)
        .filter(Objects::nonNull)
        .max(Comparator.comparingInt(Since::version));
  }

  private static boolean isSet(RecordComponent component, Request<?> request) {
    Object value = RecordCodec.valueOf(component, request);
    return !(Boolean.FALSE.equals(value)
        || (value instanceof Optional<?> optional && optional.isEmpty())
        || (value instanceof Collection<?> items && items.isEmpty())
        || (value instanceof Map<?, ?> entries && entries.isEmpty()));
  }
}
