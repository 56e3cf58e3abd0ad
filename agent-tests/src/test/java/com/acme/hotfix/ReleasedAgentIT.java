package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import io.protoweave.WeaveException;
import io.protoweave.agent.internal.cli.TargetJvm;
import io.protoweave.agent.internal.wire.Protocol;
import io.protoweave.agent.internal.wire.Protocol.Operation;
import io.protoweave.agent.internal.wire.Protocol.RevertReply;
import io.protoweave.agent.internal.wire.Protocol.Since;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command and the agent of different releases. A JVM keeps the classes of its first agent. */
public class ReleasedAgentIT {
  private static final Path RELEASED =
      Project.TEST_CLASSES.resolve("released/0.1.0/protoweave-agent.jar");

  @TempDir Path folder;

  /** An agent that ignored this option would revert every patch. */
  public record RevertSome(
      @Since(version = Protocol.VERSION + 1, feature = "revert --failed") boolean onlyFailed)
      implements Protocol.Request<RevertReply> {
    @Override
    public Operation operation() {
      return Operation.REVERT;
    }

    @Override
    public Class<RevertReply> replyType() {
      return RevertReply.class;
    }
  }

  private static void assertRefusesANewerOption(Service shop, String release) {
    assertThatThrownBy(() -> TargetJvm.of(Long.parseLong(shop.pid())).ask(new RevertSome(true)))
        .isInstanceOf(WeaveException.class)
        .hasMessageContainingAll("runs Protoweave " + release, "revert --failed", "restart");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
  }

  @Test
  void todaysCommandWorksOnAJvmThatRunsTheFirstRelease() throws IOException {
    try (Service shop = Shops.open(folder, "-javaagent:" + RELEASED)) {
      Java applied =
          Cli.call("apply", shop.pid(), "--for", "1h", Javac.save(folder, Shops.adding(1)));
      assertThat(applied.lines()).startsWith("Applied Fix:", "  shop.Shop.price(int)");
      assertThat(applied.err()).contains("the target runs Protoweave 0.1.0");
      assertThat(Cli.call("list", shop.pid()).out()).contains("Fix  applied", " until ");
      assertThat(Cli.call("inspect", shop.pid(), "shop.Shop").out()).contains("by patch Fix");
      assertRefusesANewerOption(shop, "0.1.0");

      Cli.assertFailed(Cli.call("revert", shop.pid(), "Other"), 1, "The target has Fix.");
      assertThat(Cli.call("revert", shop.pid(), "Fix").lines()).containsExactly("Reverted Fix.");
      assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
      assertThat(Cli.json("list", shop.pid(), "--json")).isEmpty();
    }
  }

  @Test
  void theFirstReleasesCommandWorksOnAJvmThatRunsTodaysAgent() throws IOException {
    try (Service shop = Shops.open(folder, Project.WITH_AGENT)) {
      Java applied = Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(1)));
      assertThat(applied.err()).doesNotContain("the target runs");
      assertRefusesANewerOption(shop, System.getProperty("project.version"));

      String jar = RELEASED.toString();
      assertThat(Java.run("-jar", jar, "list", shop.pid()).out()).contains("Fix  applied");
      assertThat(Java.run("-jar", jar, "revert", shop.pid(), "Fix").lines())
          .containsExactly("Reverted Fix.");
      assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    }
  }

  @Test
  void aPatchWithAfterThrowingIsRefusedByTheFirstReleaseAndRunByToday() throws IOException {
    String source =
        Shops.fix(
            "@Before(\"price\") void fail() { throw new IllegalStateException(); }"
                + " @AfterThrowing(\"price\") void explain(RuntimeException e) { throw new Error(\"seen\"); }");
    try (Service old = Shops.open(folder, "-javaagent:" + RELEASED);
        Service today = Shops.open(folder)) {
      Path jar = Cli.pack(folder.resolve("fix.jar"), folder.resolve("app"), source);
      Cli.assertFailed(Cli.call("apply", old.pid(), jar), 1, "format version 2", "newer agent");
      assertThat(old.call(Shops.PRICE)).isEqualTo("20");
      Cli.call("apply", today.pid(), jar).lines();
      assertThat(today.call(Shops.PRICE)).isEqualTo("java.lang.Error: seen");
    }
  }
}
