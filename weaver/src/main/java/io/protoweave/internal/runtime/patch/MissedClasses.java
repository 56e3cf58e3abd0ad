package io.protoweave.internal.runtime.patch;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.LiveWeaver;
import io.protoweave.internal.runtime.jvm.LoadedKinds;
import io.protoweave.internal.support.DefinitionScope;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.StackRoom;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import java.io.ObjectStreamClass;
import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Is notified of each class just before it becomes usable, and handles those that the transformer
 * missed. The JVM ignores a transformer that throws, as on a stack overflow. It also skips the
 * transformer for classes that load while the transformer is running, such as a custom loader's
 * helpers.
 *
 * <p>If weaving was interrupted, the definition of a marked class is made to fail, so that a later
 * use tries again. After a stack overflow, that of any other class fails too, since it may not be
 * known yet whether the class is marked. If weaving never ran, failing would break the loader, so
 * the class gets a {@link LateAdoption}.
 */
public final class MissedClasses implements Consumer<Class<?>> {
  private static final long MOST_WAIT_MILLIS = 5_000;

  /**
   * How long a thread waits for an adoption that stays blocked. After that, it assumes that the
   * adoption needs a lock which the waiting thread holds, and stops waiting.
   */
  private static final long MOST_BLOCKED_MILLIS = 100;

  /** The adoptions of classes that loaded inside this thread's transformer. */
  private static final ThreadLocal<@Nullable List<Thread>> ADOPTIONS = new ThreadLocal<>();

  private volatile boolean hasSerialisationCallback;

  @Override
  public void accept(Class<?> type) {
    // Filter out the agent's own classes first, because this very code may be loading them.
    if (Jvm.weaver().looksAt(Types.nameOf(type))) {
      Privileged.get(
          new PrivilegedAction<@Nullable Void>() {
            @Override
            public @Nullable Void run() {
              check(type);
              return null;
            }
          });
    }
    if (Jvm.weaver().awaited().hasMissedImplementation(type)) {
      reportImplementation(type);
    }
  }

  /** Has a class given the layers of its interfaces, or named in the log if it can take none. */
  private void reportImplementation(Class<?> type) {
    Privileged.get(
        () -> {
          onceDefined(type, DefinitionScope.isActive(), Jvm::reportArrival);
          return type;
        });
  }

  private void check(Class<?> type) {
    ClassPool pool = Jvm.pools().of(type.getClassLoader());
    String name = Types.nameOf(type);
    LiveWeaver.Outcome outcome = Jvm.weaver().takeOutcome(pool, name);
    boolean inTransformer = DefinitionScope.isActive();
    if (outcome == null || outcome.failure() != null) {
      int[] depth = DefinitionScope.depth();
      depth[0]++;
      try {
        recover(type, outcome == null ? null : outcome.failure(), inTransformer);
      } finally {
        depth[0]--;
      }
    } else if (!hasSerialisationCallback
        && !Jvm.describe(type).atLoad().serialVersions().isEmpty()) {
      Jvm.addJdkCallbacks(ObjectStreamClass.class);
      hasSerialisationCallback = true;
    }
    Class<?> misjudged = pool.misjudgedSuperclass(type);
    if (misjudged != null) {
      reportMisjudged(type, misjudged);
    }
    if (!inTransformer && ADOPTIONS.get() != null) {
      awaitAdoptions();
    }
  }

  private void recover(Class<?> type, @Nullable Throwable failure, boolean inTransformer) {
    if (!inTransformer) {
      // If the transformer overflowed the call stack, this overflows too, which fails the
      // definition.
      StackRoom.require();
    }
    if (Jvm.isJdk(type)) {
      return;
    }
    String name = Types.nameOf(type);
    boolean isMarked = LoadedKinds.isSurelyMarked(type);
    // An overflow may have come before the class's own @With was read, and a retry is harmless.
    if (failure instanceof VirtualMachineError exhausted
        && (isMarked || exhausted instanceof StackOverflowError)) {
      throw exhausted;
    }
    if (isMarked && failure != null) {
      String message = "Cannot weave " + type.getName() + ": " + failure;
      Log.print(message);
      throw new WeaveException(message, failure);
    }
    Jvm.weaver().noteUnwovenClass();
    if (isMarked) {
      reportGap(type);
    }
    if (isMarked
        || Jvm.weaver().awaited().awaits(name)
        || LoadedKinds.mayHaveWith(type)
        || Jvm.pools().of(type.getClassLoader()).isNestedInKnown(name, ClassKind.MARKED)) {
      startAdoption(type, isMarked, inTransformer);
    }
  }

  private static void reportMisjudged(Class<?> type, Class<?> superclass) {
    int[] depth = DefinitionScope.depth();
    depth[0]++;
    try {
      Log.print(
          type.getName()
              + " was woven before its superclass "
              + superclass.getName()
              + " had loaded, and that came from another loader than its class file suggested."
              + " Layers on the superclass's package-private methods may not run."
              + " Make those methods protected, or keep both classes in one loader only.");
    } finally {
      depth[0]--;
    }
  }

  private static void reportGap(Class<?> type) {
    Log.print(
        type.getName()
            + " was loaded where the agent could not weave it, such as by a class loader that was looking up a resource."
            + " Its first calls may have run without its layers.");
  }

  private void startAdoption(Class<?> type, boolean isReported, boolean inTransformer) {
    onceDefined(
        type,
        inTransformer,
        defined -> {
          if (LateAdoption.adoptMissed(defined) && !isReported) {
            reportGap(defined);
          }
          if (Jvm.weaver().awaited().awaits(Types.nameOf(defined))) {
            Jvm.reportArrival(defined);
          }
        });
  }

  /**
   * Runs an adoption on a new thread, because the defining thread can neither retransform nor use
   * the class yet.
   */
  private void onceDefined(Class<?> type, boolean inTransformer, Consumer<Class<?>> adoption) {
    ClassLoader loader = type.getClassLoader();
    String name = Types.nameOf(type);
    Runnable work =
        () -> {
          Class<?> defined = awaitDefinition(loader, name);
          if (defined != null) {
            adoption.accept(defined);
          }
        };
    Thread thread =
        Privileged.getForThreads(() -> new Thread(null, work, "protoweave-late", 0, false));
    // The JVM should not exit before the report is out.
    thread.setDaemon(false);
    thread.start();
    if (inTransformer) {
      List<Thread> started = Objects.requireNonNullElseGet(ADOPTIONS.get(), ArrayList::new);
      started.add(thread);
      ADOPTIONS.set(started);
    }
  }

  private static @Nullable Class<?> awaitDefinition(ClassLoader loader, String name) {
    Class<?> defined = Jvm.findLoaded(loader, name);
    for (int waited = 0; defined == null && waited < MOST_WAIT_MILLIS; waited++) {
      LockSupport.parkNanos(1_000_000);
      defined = Jvm.findLoaded(loader, name);
    }
    return defined;
  }

  /**
   * Waits for adoptions, so that the application does not continue before the layers are in place.
   * This thread is defining a class and may hold a loader's lock, so it stops waiting for an
   * adoption that is blocked.
   */
  private void awaitAdoptions() {
    List<Thread> started = requireNonNull(ADOPTIONS.get());
    ADOPTIONS.remove();
    for (Thread adoption : started) {
      int blocked = 0;
      for (int waited = 0;
          adoption.isAlive() && waited < MOST_WAIT_MILLIS && blocked < MOST_BLOCKED_MILLIS;
          waited++) {
        LockSupport.parkNanos(1_000_000);
        blocked = adoption.getState() == Thread.State.BLOCKED ? blocked + 1 : 0;
      }
    }
  }
}
