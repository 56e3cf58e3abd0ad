package io.protoweave.agent.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.protoweave.WeaveException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AgentOptionsTest {
  @Test
  void noOptionsCoverEverythingQuietly() {
    AgentOptions options = AgentOptions.parse(null);
    assertThat(options.scope().test("any/Class")).isTrue();
    assertThat(options.verbose()).isFalse();
    assertThat(options.dump()).isNull();
  }

  @Test
  void packagesAddUpAndMatchWholeNames() {
    PackageFilter scope =
        AgentOptions.parse("include=com.acme.*:org.x, include=net.y.Shop,exclude=com.acme.gen")
            .scope();
    assertThat(List.of("com/acme/A", "com/acme/sub/B", "org/x/C", "net/y/Shop", "net/y/Shop$Till"))
        .allMatch(scope);
    assertThat(List.of("com/acmes/A", "com/acme/gen/B", "net/y/Shopper", "A")).noneMatch(scope);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "include|needs a value",
        "include=com..acme|packages such as",
        "include=com/acme|packages such as",
        "include=com.a,com.b|Separate several packages with colons",
        "verbose=yes|true or false",
        "dump=a,dump=b|given twice",
        "verbose,|unknown"
      })
  void aMalformedOptionIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> AgentOptions.parse(text))
        .isInstanceOf(WeaveException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void mutatedOptionsAreAcceptedOrRefusedButNeverCrash() {
    Random random = new Random(1);
    String alphabet = ",=:;.*/ \0\ud83dé";
    int refused = 0;
    for (int i = 0; i < 5000; i++) {
      StringBuilder text =
          new StringBuilder("include=com.acme:org.x,exclude=a.b,verbose=true,dump=out");
      text.setCharAt(
          random.nextInt(text.length()), alphabet.charAt(random.nextInt(alphabet.length())));
      Throwable failure = catchThrowable(() -> AgentOptions.parse(text.toString()));
      if (failure != null) {
        assertThat(failure).as(text.toString()).isInstanceOf(WeaveException.class);
        refused++;
      }
    }
    assertThat(refused).isBetween(1000, 4999);
  }
}
