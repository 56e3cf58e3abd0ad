package io.protoweave.agent.internal.live;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.support.Log;
import java.lang.System.Logger.Level;
import java.lang.System.LoggerFinder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Set;
import java.util.logging.LogManager;
import java.util.logging.Logger;

/**
 * Writes to the application's log, but never initialises its logging. The JDK chooses and
 * configures the {@code LogManager} and the {@link LoggerFinder} once, on first use, so logging
 * before the application has configured them would make its configuration ineffective.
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

  /**
   * Prints to standard error in two lines, as the JDK's default log format does, so that one search
   * finds a message whether it was logged or printed.
   */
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
      // There is nowhere left to write to. The change being logged is already made, so it must not
      // fail now.
    }
  }

  /** Whether the JDK has already loaded a {@link LoggerFinder} that the application provides. */
  private static boolean hasOwnFinder() throws Throwable {
    Object finder =
        Jvm.trusted().findStaticGetter(LoggerFinder.class, "service", LoggerFinder.class).invoke();
    Module module = finder == null ? null : finder.getClass().getModule();
    return module != null && !(module.isNamed() && JDK_FINDERS.contains(module.getName()));
  }

  /**
   * Writes to {@code java.util.logging} directly, as the JDK's default finder would, without making
   * the JDK choose a finder. It is a separate class because a runtime may lack that module.
   */
  private static final class UtilLogging {
    static boolean hasStarted() throws Throwable {
      if (!StaticMemory.isInitialised(LogManager.class)) {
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
