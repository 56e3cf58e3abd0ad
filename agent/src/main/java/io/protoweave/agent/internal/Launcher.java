package io.protoweave.agent.internal;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.internal.engine.Engine;
import io.protoweave.internal.util.Log;
import java.lang.instrument.Instrumentation;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.jspecify.annotations.Nullable;

/** The ways in which the agent starts. A JVM has one agent; later starts are handed to it. */
public final class Launcher {
  private static final int BAD_OPTIONS = 1;

  private Launcher() {}

  /** Ends the JVM on bad options: an exception from here would show as a crash of the JVM. */
  public static void premain(@Nullable String options, Instrumentation instrumentation) {
    try {
      launch(options == null ? "" : options, instrumentation, false);
    } catch (WeaveException e) {
      Log.print(String.valueOf(e.getMessage()));
      System.exit(BAD_OPTIONS);
    }
  }

  public static void agentmain(@Nullable String options, Instrumentation instrumentation) {
    launch(options == null ? "" : options, instrumentation, true);
  }

  public static void attachToSelf() {
    Instrumentation instrumentation;
    try {
      instrumentation = Engine.isRunning() ? null : ByteBuddyAgent.install();
    } catch (IllegalStateException e) {
      throw new WeaveException(
          "This JVM did not let the agent attach: "
              + e.getMessage()
              + "\n  Start it with -javaagent:protoweave-agent.jar. To attach instead, it needs"
              + " -XX:+EnableDynamicAgentLoading, no -XX:+DisableAttachMechanism, and the module"
              + " jdk.attach.",
          e);
    }
    launch("", instrumentation, true);
  }

  private static synchronized void launch(
      String text, @Nullable Instrumentation instrumentation, boolean late) {
    try {
      if (instrumentation == null || Engine.isRunning()) {
        Engine.restart(text);
        return;
      }
      boolean isRequest = text.startsWith(Mailbox.OPTION);
      new Installed(instrumentation, Options.parse(isRequest ? "" : text), late).accept(text);
    } catch (ReflectiveOperationException e) {
      throw Installed.unsupported(e);
    }
  }
}
