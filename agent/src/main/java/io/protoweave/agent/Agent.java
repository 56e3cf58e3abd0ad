package io.protoweave.agent;

import io.protoweave.agent.internal.Launcher;

/**
 * Attaches the agent to the running JVM. Nothing attaches unasked.
 *
 * <pre>{@code
 * public static void main(String[] args) {
 *   Agent.attach();
 *   Prototypes.reopen(Shop.class, Discount.class);
 * }
 * }</pre>
 */
public final class Agent {
  private Agent() {}

  /**
   * Starts the agent in this JVM, unless it is running already. Call it before marked classes load:
   * one that is loaded already gets its layers, but can gain no method or interface.
   *
   * @throws io.protoweave.WeaveException if the JVM does not let it attach; the message names the
   *     flag to add
   */
  public static void attach() {
    Launcher.attachToSelf();
  }
}
