package com.acme.pitfalls;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.EntryCallAgent;
import com.acme.support.Java;
import com.acme.support.Project;
import io.protoweave.Around;
import io.protoweave.Invocation;
import io.protoweave.Proto;
import java.util.ArrayList;
import java.util.List;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An agent that runs after ours, as a marked class loads, has its code run once for each call. */
public class LaterAgentAtLoadIT {
  static class Shop implements Proto {
    void sell() {
      System.out.println("body");
    }

    @Around("sell")
    Object around(Invocation call) throws Throwable {
      System.out.println("layer");
      return call.proceed();
    }
  }

  /** The program, whose transformer calls {@link #enter} in each method named {@code sell}. */
  public static class Tracing {
    public static void main(String[] args) {
      String shop = "com.acme.pitfalls.LaterAgentAtLoadIT$Shop";
      ByteBuddyAgent.getInstrumentation()
          .addTransformer(new EntryCallAgent(shop, "sell", Tracing.class, "enter"), true);
      new Shop().sell();
    }

    public static void enter() {
      System.out.println("enter");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aroundLoadTimeAdviceThatWraps(boolean debugged) {
    List<String> flags =
        new ArrayList<>(
            List.of(Project.WITH_AGENT, "-javaagent:" + Project.library("byte-buddy-agent")));
    if (debugged) {
      flags.add(
          "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:0");
    }
    assertThat(
            Java.run(Project.program(Tracing.class, flags, Project.libraries("asm|asm-tree")))
                .lines())
        .containsExactly("enter", "layer", "body");
  }
}
