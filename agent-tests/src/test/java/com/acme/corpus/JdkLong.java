package com.acme.corpus;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Dispatch;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Each JDK class that the agent itself uses is either refused, or takes layers without harm. */
class JdkLong {
  static class Shop implements Proto, Serializable {
    private static final long serialVersionUID = 1L;

    @Dispatch
    Object price(Object... args) {
      return _state(AtomicInteger.class).incrementAndGet();
    }
  }

  static class Plain {
    private String name(double version) {
      return "plain " + version;
    }
  }

  static class Stateful extends Mixin<Plain> {
    private int calls;

    public String name(double version) {
      return _super(version) + " " + ++calls;
    }
  }

  /** The arguments name the classes to layer. What follows then links for the first time. */
  public static void main(String[] args) throws Exception {
    PassThrough layers = new PassThrough();
    for (String name : args) {
      try (InputStream in =
          ClassLoader.getSystemResourceAsStream(name.replace('.', '/') + ".class")) {
        layers.applyTo(Class.forName(name, false, null), PassThrough.read(in.readAllBytes()));
      }
    }
    Plain plain = new Plain();
    Prototypes.mixin(plain, Stateful.class);
    System.out.println("result " + new Shop().price(1L) + " " + Prototypes.send(plain, "name", 2));
    System.out.println(layers.methods + " methods layered");
    layers.refusals.keySet().forEach(System.out::println);
  }

  @Test
  void theAgentStillWorksWithLayersOnAllOfThem() {
    Path[] asm = Project.libraries("asm|asm-tree");
    List<String> used =
        Java.run(
                Project.program(
                    JdkLong.class,
                    List.of(Project.WITH_AGENT, "-Xshare:off", "-Xlog:class+load:stdout:none"),
                    asm,
                    "java.util.UUID"))
            .lines()
            .stream()
            .filter(
                line ->
                    line.endsWith("source: jrt:/java.base")
                        && !line.matches("(java\\.lang\\.invoke|jdk\\.internal)\\..*"))
            .map(line -> line.substring(0, line.indexOf(' ')))
            .toList();
    List<String> lines =
        Java.run(
                Project.program(JdkLong.class, List.of(Project.WITH_AGENT), asm, used.toArray()),
                Duration.ofMinutes(10))
            .lines();
    System.out.println("JDK: " + used.size() + " classes tried, " + lines.get(1));
    assertThat(used).hasSizeGreaterThan(300);
    assertThat(lines.get(0)).isEqualTo("result 1 plain 2.0 1");
    assertThat(Long.parseLong(lines.get(1).split(" ", 2)[0])).as("methods layered").isPositive();
    assertThat(lines.subList(2, lines.size()))
        .as("reasons for refusals")
        .allMatch(
            refusal ->
                refusal.matches(
                    ".*( is native,|is an intrinsic|on behalf of its caller|the agent itself runs on).*"));
  }
}
