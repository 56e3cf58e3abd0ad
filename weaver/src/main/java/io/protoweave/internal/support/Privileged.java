package io.protoweave.internal.support;

import io.protoweave.WeaveException;
import java.lang.reflect.ReflectPermission;
import java.security.AccessController;
import java.security.PrivilegedAction;
import org.jspecify.annotations.Nullable;

/**
 * Runs the agent's own work with the agent's permissions. Classes are woven and linked on the
 * application's threads, whose code a security manager may allow nothing.
 */
@SuppressWarnings("removal")
public final class Privileged {
  private Privileged() {}

  /** Runs work that starts no thread. Without a security manager, this is a plain call. */
  public static <T extends @Nullable Object> T get(PrivilegedAction<T> work) {
    return System.getSecurityManager() == null ? work.run() : AccessController.doPrivileged(work);
  }

  /**
   * Runs work that may start threads. A thread keeps the permissions of the code that started it,
   * and the application may install a security manager afterwards.
   */
  public static <T extends @Nullable Object> T getForThreads(PrivilegedAction<T> work) {
    return AccessController.doPrivileged(work);
  }

  /**
   * Checks that the calling code has permission to access private members. The agent would
   * otherwise lend its own permissions to any caller.
   */
  public static void checkCaller(String operation) {
    SecurityManager manager = System.getSecurityManager();
    try {
      if (manager != null) {
        manager.checkPermission(new ReflectPermission("suppressAccessChecks"));
      }
    } catch (SecurityException e) {
      throw new WeaveException(
          "The security manager does not allow "
              + operation
              + ", which reaches private members.\n  Grant the calling code and the api"
              + " java.lang.reflect.ReflectPermission \"suppressAccessChecks\".",
          e);
    }
  }
}
