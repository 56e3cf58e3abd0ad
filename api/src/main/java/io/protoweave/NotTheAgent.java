package io.protoweave;

/** Prints a clear error if {@code -javaagent} names the api's jar by mistake. */
final class NotTheAgent {
  private NotTheAgent() {}

  public static void premain(String options) {
    System.err.println(
        "[protoweave] This jar is the api. Name protoweave-agent.jar in -javaagent instead.");
    System.exit(1);
  }
}
