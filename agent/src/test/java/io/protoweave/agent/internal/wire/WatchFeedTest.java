package io.protoweave.agent.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.agent.internal.wire.Diagnosis.WatchBatch;
import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchFeedTest {
  @TempDir Path temporary;
  private WatchFeed command;
  private WatchFeed agent;

  @BeforeEach
  void open() throws IOException {
    try (Mailbox mailbox = Mailbox.post(temporary, new Message(), null)) {
      command = mailbox.createFeed(null);
      agent = Mailbox.named(mailbox.option(temporary)).openFeed();
    }
  }

  @AfterEach
  void close() throws IOException {
    command.close();
    agent.close();
  }

  private static WatchBatch batch(int number) {
    List<String> args = List.of(number + "x".repeat(300_001));
    WatchedCall call =
        new WatchedCall(
            0, "main", "m()", args, Optional.empty(), Optional.empty(), Optional.empty(), 1);
    return new WatchBatch(List.of(call), number, false, false, Optional.empty());
  }

  @Test
  void batchesArriveWholeAndInOrderAcrossTheEndOfTheRing() throws IOException {
    assertThat(temporary).isEmptyDirectory();
    assertThat(command.poll()).isNull();
    for (int number = 0; number < 2 * WatchFeed.CAPACITY / 300_000; number++) {
      assertThat(agent.offer(batch(number))).isTrue();
      assertThat(command.poll()).isEqualTo(batch(number));
    }
    assertThat(command.poll()).isNull();
  }

  @Test
  void aFullRingRefusesCallsButStillTakesTheLastBatch() throws IOException {
    int sent = 0;
    while (agent.offer(batch(sent))) {
      sent++;
    }
    WatchBatch last = new WatchBatch(List.of(), 0, false, true, Optional.of("why"));
    assertThat(agent.offer(last)).isTrue();
    assertThat(sent).isEqualTo(WatchFeed.CAPACITY / 300_000);
    for (int number = 0; number < sent; number++) {
      assertThat(command.poll()).isEqualTo(batch(number));
    }
    assertThat(command.poll()).isEqualTo(last);
  }

  @Test
  void aPulseHasStoppedOnlyIfItHasNotChanged() throws IOException, InterruptedException {
    PulseMonitor monitor = new PulseMonitor(agent, WatchFeed.Counter.COMMAND_PULSE, Duration.ZERO);
    command.raise(WatchFeed.Counter.COMMAND_PULSE);
    assertThat(monitor.hasStopped()).isFalse();
    Thread.sleep(2);
    assertThat(monitor.hasStopped()).isTrue();
  }
}
