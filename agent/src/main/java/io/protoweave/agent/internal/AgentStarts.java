package io.protoweave.agent.internal;

import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.internal.bridge.BridgeEndpoint;
import io.protoweave.internal.support.Privileged;
import java.lang.instrument.Instrumentation;
import java.security.PrivilegedAction;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The entry point inside the agent's own loader. Until an agent has started, each call creates a
 * new {@link RunningAgent}, since a request such as {@code list} starts none. After that, calls
 * pass their options to the agent that is running.
 */
public final class AgentStarts implements BiConsumer<String, @Nullable Instrumentation> {
  private @Nullable RunningAgent installed;

  /** {@code instrumentation} may be null if an agent is running. */
  @Override
  public void accept(String options, @Nullable Instrumentation instrumentation) {
    Privileged.getForThreads(
        new PrivilegedAction<@Nullable Void>() {
          @Override
          public @Nullable Void run() {
            start(options, instrumentation);
            return null;
          }
        });
  }

  private synchronized void start(String options, @Nullable Instrumentation instrumentation) {
    try {
      RunningAgent own = installed;
      if (own == null || !own.isStarted()) {
        if (instrumentation == null || BridgeEndpoint.isRunning()) {
          BridgeEndpoint.restart(options);
          return;
        }
        own =
            new RunningAgent(
                instrumentation,
                AgentOptions.parse(options.startsWith(Mailbox.OPTION) ? "" : options));
        installed = own;
      }
      own.accept(options);
    } catch (ReflectiveOperationException e) {
      throw RunningAgent.unsupported(e);
    }
  }
}
