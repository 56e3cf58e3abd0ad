package io.protoweave.internal.bridge;

import io.protoweave.internal.objects.operations.ObjectModelExtension;
import io.protoweave.internal.objects.plugin.PluginRunner;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.LiveWeaver;
import io.protoweave.internal.runtime.jvm.WeaveListener;
import io.protoweave.internal.transform.read.ClassPools;
import java.util.function.Predicate;

/** Puts the transformer, the run time and the object model together. */
public final class Wiring {
  /**
   * Shared, because an agent that has not started weaving is set up anew for each request, and
   * should keep the classes that it has read.
   */
  private static final ClassPools POOLS = new ClassPools(new PluginRunner());

  private Wiring() {}

  /**
   * Sets up the run time, which changes no class yet, and returns what the transformer must call.
   */
  public static LiveWeaver install(
      AgentPowers powers, Predicate<String> scope, WeaveListener listener) {
    LiveWeaver weaver = new LiveWeaver(POOLS, scope, listener, powers.isDebugged());
    Jvm.install(powers, weaver, new ObjectModelExtension());
    return weaver;
  }
}
