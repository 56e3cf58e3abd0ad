package io.protoweave;

/**
 * Gives {@link Proto} a static initialiser. The JVM initialises a class's superinterfaces with it
 * where they declare an instance method with a body (JVMS 5.5).
 */
interface AgentCheck {
  /**
   * Not for use. A field initialiser is the only way for an interface to run code when it is
   * initialised.
   */
  boolean PROTOWEAVE_AGENT_AT_START = Engine.warnIfMissing();

  @SuppressWarnings("UnusedMethod")
  private void initialiseWithImplementors() {}
}
