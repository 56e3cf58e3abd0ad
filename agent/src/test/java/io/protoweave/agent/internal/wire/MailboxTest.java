package io.protoweave.agent.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.WeaveException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MailboxTest {
  @TempDir Path temporary;

  @Test
  void onlyItsOwnerCanReachItAndItLeavesNothingBehind() throws IOException {
    try (Mailbox mailbox = Mailbox.post(temporary, new Message().with("do", "echo"), null);
        Stream<Path> files = Files.walk(temporary)) {
      for (Path file : files.skip(1).toList()) {
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
            .endsWith("------");
      }
      Mailbox.answer(mailbox.option(temporary), request -> request);
      assertThat(mailbox.reply().text("do")).isEqualTo("echo");
    }
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void anErrorWithoutAStackTraceComesBackAsARefusal() throws IOException {
    Error error = new OutOfMemoryError("full");
    error.setStackTrace(new StackTraceElement[0]);
    try (Mailbox mailbox = Mailbox.post(temporary, new Message(), null)) {
      Mailbox.answer(
          mailbox.option(temporary),
          request -> {
            throw error;
          });
      assertThatThrownBy(() -> Envelope.unwrap(new Protocol.ListRequest(), mailbox.reply()))
          .hasMessageContaining("OutOfMemoryError: full");
    }
  }

  @Test
  void aFailureInTheTargetComesBackAsARefusal() throws IOException {
    try (Mailbox mailbox = Mailbox.post(temporary, new Message(), null)) {
      Mailbox.answer(mailbox.option(temporary), request -> request.get("absent", Message.class));
      assertThatThrownBy(() -> Envelope.unwrap(new Protocol.ListRequest(), mailbox.reply()))
          .isInstanceOf(WeaveException.class)
          .hasMessageContaining("absent is missing");
    }
  }
}
