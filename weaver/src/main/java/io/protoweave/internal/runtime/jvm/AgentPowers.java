package io.protoweave.internal.runtime.jvm;

import java.lang.invoke.MethodHandles.Lookup;
import java.util.List;

/**
 * The operations that only a Java agent can perform. The agent module implements them with {@code
 * Instrumentation}.
 */
public interface AgentPowers {
  /** Returns a lookup that may access every member of every class. */
  Lookup trustedLookup();

  boolean isModifiable(Class<?> type);

  /** Lets one module read another. */
  void addReads(Module reader, Module read);

  /** Retransforms loaded classes at one instant, which passes them through the weaver again. */
  void retransform(List<Class<?>> types);

  /** Whether the JVM was started with the agent that debuggers connect to. */
  boolean isDebugged();
}
