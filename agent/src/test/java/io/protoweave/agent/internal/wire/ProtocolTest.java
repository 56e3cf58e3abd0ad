package io.protoweave.agent.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Protocol.ApplyReply;
import io.protoweave.agent.internal.wire.Protocol.ApplyRequest;
import io.protoweave.agent.internal.wire.Protocol.ClassesReply;
import io.protoweave.agent.internal.wire.Protocol.ListReply;
import io.protoweave.agent.internal.wire.Protocol.Operation;
import io.protoweave.agent.internal.wire.Protocol.PatchState;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.agent.internal.wire.Protocol.Request;
import io.protoweave.agent.internal.wire.Protocol.Since;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

public class ProtocolTest {
  private static final PatchStatus STATUS =
      new PatchStatus(
          "Fix",
          PatchState.FAILED,
          "here",
          Instant.EPOCH,
          Optional.empty(),
          List.of("Shop"),
          List.of(),
          List.of("app"),
          Optional.of("why"),
          Optional.of(9L),
          Optional.of(1L),
          Optional.of("thrown"),
          Optional.empty());

  public record Later(
      @Since(version = Protocol.VERSION, feature = "list --today") boolean today,
      @Since(version = Protocol.VERSION + 1, feature = "list --tomorrow") Optional<String> tomorrow)
      implements Request<ListReply> {
    @Override
    public Operation operation() {
      return Operation.LIST;
    }

    @Override
    public Class<ListReply> replyType() {
      return ListReply.class;
    }
  }

  private static <R> R sent(Object record, Class<R> type) {
    return RecordCodec.read(Message.decode(RecordCodec.write(record).encode()), type);
  }

  @Test
  void recordsSurviveTheWire() {
    ApplyReply reply =
        new ApplyReply(
            STATUS,
            true,
            List.of("a"),
            List.of(),
            List.of("b"),
            Map.of("Cart", List.of("changed total()")),
            List.of("c"),
            Map.of());
    assertThat(sent(reply, ApplyReply.class)).isEqualTo(reply);
    ApplyRequest request =
        new ApplyRequest(
            "Fix",
            new byte[] {1},
            true,
            false,
            Optional.of(Duration.ofHours(1)),
            Optional.empty(),
            true,
            false);
    assertThat(sent(request, ApplyRequest.class)).usingRecursiveComparison().isEqualTo(request);
  }

  @Test
  void whatAnOlderAgentLeavesOutIsEmptyAndWhatANewerOneAddsIsPassedOver() {
    Message reply = new Message().with("release", 17L).with("novelty", "x");
    assertThat(RecordCodec.read(reply, ClassesReply.class))
        .isEqualTo(new ClassesReply(17, false, Map.of()));
  }

  @Test
  void aValueThatIsMissingOrMalformedIsNamed() {
    assertThatThrownBy(() -> RecordCodec.read(new Message(), ClassesReply.class))
        .isInstanceOf(WeaveException.class)
        .hasMessageContaining("release is missing");
    for (String key : List.of("state", "since", "targets")) {
      assertThatThrownBy(
              () -> RecordCodec.read(RecordCodec.write(STATUS).with(key, "?"), PatchStatus.class))
          .isInstanceOf(WeaveException.class)
          .hasMessageContaining(key);
    }
  }

  @Test
  void aRequestStatesTheLowestVersionThatCanServeIt() {
    assertThat(
            Stream.of(
                    new Later(false, Optional.empty()),
                    new Later(true, Optional.empty()),
                    new Later(true, Optional.of("x")))
                .map(request -> Envelope.wrap(request).get("protocol", Long.class).intValue()))
        .containsExactly(1, Protocol.VERSION, Protocol.VERSION + 1);
  }

  @Test
  void eachOperationHasOneRequestAndNoneIsAheadOfTheVersion() {
    List<Class<?>> requests =
        Stream.of(Protocol.class, Diagnosis.class)
            .flatMap(holder -> Stream.<Class<?>>of(holder.getClasses()))
            .filter(type -> type.isRecord() && Request.class.isAssignableFrom(type))
            .toList();
    assertThat(requests).hasSameSizeAs(Operation.values());
    for (Class<?> request : requests) {
      assertThat(
              Stream.concat(Stream.of(request), Stream.of(request.getRecordComponents()))
                  .map(each -> each.getAnnotation(Since.class)))
          .allMatch(since -> since == null || since.version() <= Protocol.VERSION);
    }
  }
}
