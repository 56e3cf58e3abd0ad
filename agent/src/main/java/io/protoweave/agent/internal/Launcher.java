package io.protoweave.agent.internal;

import io.protoweave.WeaveException;
import io.protoweave.internal.engine.Engine;
import io.protoweave.internal.patch.LateArrivals;
import io.protoweave.internal.util.Log;
import io.protoweave.internal.weave.Weaver;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.jspecify.annotations.Nullable;

/** The ways in which the agent starts. Only the first start in a JVM has an effect. */
public final class Launcher {
  private static final int BAD_OPTIONS = 1;

  private Launcher() {}

  /** Ends the JVM on bad options: an exception from here would show as a crash of the JVM. */
  public static void premain(@Nullable String options, Instrumentation instrumentation) {
    try {
      start(Options.parse(options), instrumentation, false);
    } catch (WeaveException e) {
      Log.print(String.valueOf(e.getMessage()));
      System.exit(BAD_OPTIONS);
    }
  }

  public static void agentmain(@Nullable String options, Instrumentation instrumentation) {
    start(Options.parse(options), instrumentation, true);
  }

  public static void attachToSelf() {
    if (Engine.isRunning()) {
      return;
    }
    Instrumentation instrumentation;
    try {
      instrumentation = ByteBuddyAgent.install();
    } catch (IllegalStateException e) {
      throw new WeaveException(
          "This JVM did not let the agent attach: "
              + e.getMessage()
              + "\n  Start it with -javaagent:protoweave-agent.jar. To attach instead, it needs"
              + " -XX:+EnableDynamicAgentLoading, no -XX:+DisableAttachMechanism, and the module"
              + " jdk.attach.",
          e);
    }
    agentmain(null, instrumentation);
  }

  private static synchronized void start(
      Options options, Instrumentation instrumentation, boolean late) {
    if (Engine.isRunning()) {
      return;
    }
    Weaver weaver = new Weaver(options.scope(), new Reporter(options));
    try {
      Engine.start(new InstrumentationHost(instrumentation), weaver);
    } catch (ReflectiveOperationException e) {
      throw new WeaveException(
          "The agent cannot start on this JVM: " + e + "\n  Use a HotSpot JDK from 17 on.", e);
    }
    instrumentation.addTransformer(new Transformer(weaver), true);
    if (late) {
      List<Class<?>> loaded = new ArrayList<>();
      for (Class<?> type : instrumentation.getAllLoadedClasses()) {
        loaded.add(type);
      }
      LateArrivals.adopt(loaded);
    }
  }
}
