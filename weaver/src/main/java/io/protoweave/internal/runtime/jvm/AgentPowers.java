package io.protoweave.internal.runtime.jvm;

import java.lang.invoke.MethodHandles.Lookup;

/** The powers that only an agent has. */
public interface AgentPowers {
  /** Returns a lookup that may access every member of every class. */
  Lookup trustedLookup();

  boolean isModifiable(Class<?> type);

  /** Lets one module read another. */
  void addReads(Module reader, Module read);

  /** Has the JVM pass a loaded class through the weaver again. */
  void retransform(Class<?> type);
}
