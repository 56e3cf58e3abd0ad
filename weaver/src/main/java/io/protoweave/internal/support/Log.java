package io.protoweave.internal.support;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;

/**
 * The agent's messages. They go straight to standard error: a logging framework would be loaded
 * inside the transformer, and before the application has configured it.
 */
public final class Log {
  private Log() {}

  public static void print(String message) {
    String line = "[protoweave] " + message;
    if (DefinitionScope.isActive()) {
      // System.err may be the application's own stream, whose code must not run here.
      printToProcess(line);
    } else {
      System.err.println(line);
    }
  }

  /** The stream is not closed, since that would close the descriptor for the whole process. */
  private static void printToProcess(String line) {
    String encoding =
        System.getProperty("stderr.encoding", System.getProperty("sun.stderr.encoding"));
    Charset charset =
        encoding != null && Charset.isSupported(encoding)
            ? Charset.forName(encoding)
            : Charset.defaultCharset();
    new PrintStream(new FileOutputStream(FileDescriptor.err), true, charset).println(line);
  }
}
