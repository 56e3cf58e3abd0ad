package io.protoweave.internal.util;

/**
 * The agent's messages. They go straight to standard error: a logging framework would be loaded
 * inside the transformer, and before the application has configured it.
 */
public final class Log {
  private Log() {}

  public static void print(String message) {
    System.err.println("[protoweave] " + message);
  }
}
