package io.protoweave;

/**
 * Gives {@link Proto} a static initialiser. The JVM initialises a class's superinterfaces with it
 * where they declare an instance method with a body (JVMS 5.5).
 */
interface AgentCheck {
  /** Not for use; an interface has no other way to run code as it is initialised. */
  boolean PROTOWEAVE_AGENT_AT_START = Engine.warnIfMissing();

  @SuppressWarnings("UnusedMethod")
  private void initialiseWithImplementors() {}
}
