package io.protoweave;

/**
 * Gives {@link Proto} a static initialiser. The JVM initialises a class's superinterfaces with it
 * where they declare an instance method with a body (JVMS 5.5).
 */
interface AgentCheck {
  boolean PROTOWEAVE_AGENT_AT_START = Engine.warnIfMissing();

  @SuppressWarnings("UnusedMethod")
  private void initialiseWithImplementors() {}
}
