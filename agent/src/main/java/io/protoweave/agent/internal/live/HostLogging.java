package io.protoweave.agent.internal.live;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Log;
import java.lang.System.Logger.Level;
import java.lang.System.LoggerFinder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Set;
import java.util.logging.LogManager;
import java.util.logging.Logger;

/**
 * Writes to the application's log, but never starts its logging. The JDK chooses and configures the
 * {@code LogManager} and the {@link LoggerFinder} once, on first use, so a line of ours that came
 * before the application's own set-up would undo that set-up for good.
 */
final class HostLogging {
  private static final String LOGGER = "io.protoweave";
  private static final Set<String> JDK_FINDERS = Set.of("java.base", "java.logging");

  private HostLogging() {}

  /** Never throws. The line goes to standard error if logging has not started, or fails. */
  static void write(Level level, String line) {
    try {
      if (hasOwnFinder()) {
        System.getLogger(LOGGER).log(level, line);
      } else if (ModuleLayer.boot().findModule("java.logging").isPresent()
          && UtilLogging.hasStarted()) {
        UtilLogging.write(level, line);
      } else {
        print(level, line);
      }
    } catch (Throwable loggingFailed) {
      print(level, line);
    }
  }

  /** Uses the two lines of the JDK's default format, so that one search finds both. */
  @SuppressWarnings("EmptyCatch")
  private static void print(Level level, String line) {
    try {
      Log.print(
          Instant.now().truncatedTo(ChronoUnit.SECONDS)
              + System.lineSeparator()
              + level
              + ": "
              + line);
    } catch (Throwable streamFailed) {
      // Nowhere is left to write to, and the change that the line reports has been made.
    }
  }

  /** Whether the JDK has already loaded a finder of the application's. */
  private static boolean hasOwnFinder() throws Throwable {
    Object finder =
        Jvm.trusted().findStaticGetter(LoggerFinder.class, "service", LoggerFinder.class).invoke();
    Module module = finder == null ? null : finder.getClass().getModule();
    return module != null && !(module.isNamed() && JDK_FINDERS.contains(module.getName()));
  }

  /**
   * Where the JDK's own finder would send a line. Going there directly leaves the finder unchosen.
   * This is a class of its own because a runtime may lack the module.
   */
  private static final class UtilLogging {
    static boolean hasStarted() throws Throwable {
      if (!ClassInitialisation.isComplete(LogManager.class)) {
        return false;
      }
      Object manager =
          Jvm.trusted().findStaticGetter(LogManager.class, "manager", LogManager.class).invoke();
      return (boolean)
          Jvm.trusted()
              .findGetter(LogManager.class, "initializationDone", boolean.class)
              .invoke(manager);
    }

    static void write(Level level, String line) {
      Logger.getLogger(LOGGER).log(java.util.logging.Level.parse(level.getName()), line);
    }
  }
}
