package io.protoweave.internal.runtime.jvm;

import java.lang.invoke.MethodHandles.Lookup;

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

  /** Retransforms a loaded class, which passes it through the weaver again. */
  void retransform(Class<?> type);
}
