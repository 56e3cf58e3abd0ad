package io.protoweave.agent.internal;

import io.protoweave.WeaveException;
import java.lang.instrument.Instrumentation;
import java.util.function.BiConsumer;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.jspecify.annotations.Nullable;

/**
 * The agent's entry points: {@code premain}, {@code agentmain} and self-attach. This class is on
 * the class path. It creates the {@link AgentClassLoader}, and reaches the rest of the agent only
 * by reflection, because that loader must define those classes.
 */
public final class Launcher {
  private static final int CANNOT_START = 1;
  private static final String BRIDGE = "java.lang.ProtoweaveBridge";

  private static @Nullable BiConsumer<String, @Nullable Instrumentation> starts;

  private Launcher() {}

  /**
   * Exits the JVM on bad options, because an exception from {@code premain} looks like a JVM crash.
   */
  public static void premain(@Nullable String options, Instrumentation instrumentation) {
    try {
      agentmain(options, instrumentation);
    } catch (WeaveException e) {
      System.err.println("[protoweave] " + e.getMessage());
      System.exit(CANNOT_START);
    }
  }

  public static void agentmain(@Nullable String options, Instrumentation instrumentation) {
    starts().accept(options == null ? "" : options, instrumentation);
  }

  public static void attachToSelf() {
    Instrumentation instrumentation;
    try {
      instrumentation = isRunning() ? null : ByteBuddyAgent.install();
    } catch (IllegalStateException e) {
      throw new WeaveException(
          "This JVM did not let the agent attach: "
              + e.getMessage()
              + "\n  Start it with -javaagent:protoweave-agent.jar. To attach instead, it needs"
              + " -XX:+EnableDynamicAgentLoading, no -XX:+DisableAttachMechanism, and the module"
              + " jdk.attach.",
          e);
    }
    starts().accept("", instrumentation);
  }

  private static boolean isRunning() {
    try {
      Class.forName(BRIDGE);
      return true;
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  @SuppressWarnings("unchecked")
  private static synchronized BiConsumer<String, @Nullable Instrumentation> starts() {
    try {
      if (starts == null) {
        Class<?> inside =
            Class.forName(
                Launcher.class.getPackageName() + ".AgentStarts", true, AgentClassLoader.create());
        starts =
            (BiConsumer<String, @Nullable Instrumentation>) inside.getConstructor().newInstance();
      }
      return starts;
    } catch (SecurityException e) {
      throw new WeaveException(
          "The security manager does not let the agent start: "
              + e.getMessage()
              + "\n  Grant the agent's jar java.security.AllPermission in the policy file.",
          e);
    } catch (ReflectiveOperationException e) {
      throw new WeaveException("The agent's jar is damaged: " + e + "\n  Copy it again.", e);
    }
  }
}
