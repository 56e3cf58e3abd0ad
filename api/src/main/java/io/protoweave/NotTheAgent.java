package io.protoweave;

/** Answers a {@code -javaagent} that names the api's jar. */
final class NotTheAgent {
  private NotTheAgent() {}

  public static void premain(String options) {
    System.err.println(
        "[protoweave] This jar is the api. Name protoweave-agent.jar in -javaagent instead.");
    System.exit(1);
  }
}
