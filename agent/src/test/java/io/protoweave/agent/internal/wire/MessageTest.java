package io.protoweave.agent.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.protoweave.WeaveException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class MessageTest {
  private static Message sample() {
    return new Message()
        .with("text", "é\n\"")
        .with("number", -7L)
        .with("flag", true)
        .with("absent", null)
        .with("bytes", new byte[] {1, 2})
        .with("list", List.of(new Message().with("names", Set.of("a"))));
  }

  @Test
  void aMessageSurvivesItsEncoding() {
    Message copy = Message.decode(sample().encode());
    assertThat(copy.text("text")).isEqualTo("é\n\"");
    assertThat(copy.get("number", Long.class)).isEqualTo(-7);
    assertThat(copy.flag("flag")).isTrue();
    assertThat(copy.find("absent", String.class)).isNull();
    assertThat(copy.get("bytes", byte[].class)).containsExactly(1, 2);
    assertThat(copy.list("list", Message.class).get(0).list("names", String.class))
        .containsExactly("a");
  }

  @Test
  void mutatedBytesAreReadOrRefusedButNeverCrash() {
    Random random = new Random(2);
    int refused = 0;
    for (int i = 0; i < 20_000; i++) {
      byte[] bytes = sample().encode();
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(256);
      byte[] mutated =
          Arrays.copyOf(
              bytes, random.nextInt(4) == 0 ? random.nextInt(bytes.length + 9) : bytes.length);
      Throwable failure = catchThrowable(() -> Message.decode(mutated));
      if (failure != null) {
        assertThat(failure)
            .as(HexFormat.of().formatHex(mutated))
            .isInstanceOf(WeaveException.class);
        refused++;
      }
    }
    assertThat(refused).isBetween(5000, 19_999);
  }

  @Test
  void deepNestingIsRefused() {
    byte[] bytes = "L\0\0\0\1".repeat(100_000).getBytes(StandardCharsets.US_ASCII);
    assertThatThrownBy(() -> Message.decode(bytes)).isInstanceOf(WeaveException.class);
  }
}
