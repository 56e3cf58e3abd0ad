package io.protoweave.internal.runtime.jvm;

import java.lang.invoke.MethodHandles.Lookup;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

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

  List<Class<?>> loadedClasses();

  /**
   * Gets loaded classes from the JVM as they would reach the weaver. It links them, and changes
   * none.
   */
  Map<Class<?>, Reading> read(Collection<Class<?>> types);

  /**
   * A loaded class's bytes, if the JVM has them.
   *
   * @param obstacle why the JVM will not change the class, or null if it will
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Reading(byte @Nullable [] bytes, @Nullable String obstacle) {}

  /** Whether the JVM was started with the agent that debuggers connect to. */
  boolean isDebugged();
}
