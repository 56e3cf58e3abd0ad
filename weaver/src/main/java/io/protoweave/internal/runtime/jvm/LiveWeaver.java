package io.protoweave.internal.runtime.jvm;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.StackRoom;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ClassPools;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.PoolCache;
import io.protoweave.internal.transform.weave.LoadTimeChanges;
import io.protoweave.internal.transform.weave.RequestedChange;
import io.protoweave.internal.transform.weave.Weaver;
import io.protoweave.internal.transform.weave.WovenClass;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link Weaver} for the classes of this JVM, and keeps the latest description of each. It
 * runs inside a transformer, so it never loads a user's class.
 */
public final class LiveWeaver {
  private final ClassPools pools;
  private final Predicate<String> scope;
  private final WeaveListener listener;
  private final AwaitedClasses awaited = new AwaitedClasses();
  private final PoolCache<Entry> entries = new PoolCache<>();
  private final PoolCache<Outcome> outcomes = new PoolCache<>();
  private volatile boolean hasUnwovenClasses;

  /**
   * The record of one class. Its monitor is held while a change is requested. The transformer never
   * takes that monitor, so it cannot deadlock on it.
   */
  private static final class Entry {
    final AtomicBoolean arrived = new AtomicBoolean();
    volatile WovenClass description = WovenClass.UNTOUCHED;

    /** All changes requested since the class loaded, or null if there are none. */
    volatile @Nullable RequestedChange requested;

    /** How the transformer's last pass over the loaded class ended. */
    volatile @Nullable Outcome lastPass;
  }

  /** The outcome of one pass over a class. {@code failure} is null if it succeeded. */
  public record Outcome(@Nullable Throwable failure) {
    static final Outcome DONE = new Outcome(null);
  }

  /** {@code scope} says, for an internal name, whether that class may be changed. */
  public LiveWeaver(ClassPools pools, Predicate<String> scope, WeaveListener listener) {
    this.pools = pools;
    this.scope = scope;
    this.listener = listener;
  }

  ClassPools pools() {
    return pools;
  }

  WovenClass describe(Class<?> type) {
    Entry entry = entries.in(pools.of(type.getClassLoader())).get(Types.nameOf(type));
    return entry == null ? WovenClass.UNTOUCHED : entry.description;
  }

  /** Notes that some class of the application did not pass through the weaver as it loaded. */
  public void noteUnwovenClass() {
    hasUnwovenClasses = true;
  }

  boolean hasUnwovenClasses() {
    return hasUnwovenClasses;
  }

  /** Whether {@link #define} considers a class of this name at all. */
  public boolean looksAt(String name) {
    return !HookRules.isAgent(name) && !Types.isJdk(name) && scope.test(name);
  }

  void checkScope(String name, String subject, Problems problems) {
    if (!scope.test(name)) {
      problems.add(
          subject
              + " cannot take a layer, because the agent's include= and exclude= options leave its class out.",
          Types.spell(name),
          "Change those options to cover it.");
    }
  }

  /** Returns the classes that patches are waiting for. */
  public AwaitedClasses awaited() {
    return awaited;
  }

  boolean reportArrival(Class<?> type) {
    boolean isFirst =
        !entry(pools.of(type.getClassLoader()), Types.nameOf(type)).arrived.getAndSet(true);
    if (isFirst) {
      awaited.initialises(type);
    }
    return isFirst;
  }

  /**
   * Weaves a class that is being defined, or returns null if it needs nothing. Whatever is thrown
   * is kept for {@link #takeOutcome}, since the JVM ignores what a transformer throws.
   */
  public byte @Nullable [] define(
      @Nullable ClassLoader loader, @Nullable String givenName, byte[] bytes) {
    // A loader need not name the class that it defines.
    String name = givenName != null ? givenName : ConstantPool.openAnyVersion(bytes).getClassName();
    if (!looksAt(name)) {
      return null;
    }
    ClassPool pool = pools.of(loader);
    pool.noteDefinition(name);
    try {
      Weaver.Result result = Weaver.define(pool, bytes, awaited.awaits(name));
      Entry entry = result.description().wasWovenAtLoad() ? entry(pool, name) : null;
      // Two threads may race to define one class, and the loser must not undo what a patch has
      // added.
      if (entry != null && entry.requested == null) {
        entry.description = result.description();
      }
      byte[] woven = announce(pool, name, result);
      outcomes.in(pool).put(name, Outcome.DONE);
      return woven;
    } catch (Throwable e) {
      outcomes.in(pool).put(name, new Outcome(e));
      return null;
    }
  }

  /**
   * Returns and forgets the outcome of {@link #define} for a class that the JVM is about to make
   * usable. It is null if {@code define} never ran or did not finish. Unless weaving succeeded, the
   * description of the class is forgotten too.
   */
  public @Nullable Outcome takeOutcome(ClassPool pool, String name) {
    Outcome outcome = outcomes.in(pool).remove(name);
    if (outcome == null || outcome.failure() != null) {
      entries.in(pool).remove(name);
    }
    return outcome;
  }

  /**
   * Applies a change to a loaded class, unless the class already has it.
   *
   * @param retransform makes the JVM pass the class through {@link #retransform}
   * @throws WeaveException if that fails, which leaves the class as it was
   */
  void change(Class<?> type, RequestedChange change, Consumer<Class<?>> retransform) {
    Entry entry = entry(pools.of(type.getClassLoader()), Types.nameOf(type));
    synchronized (entry) {
      RequestedChange before = entry.requested;
      RequestedChange present = before == null ? RequestedChange.CODE : before;
      LoadTimeChanges atLoad = entry.description.atLoad();
      if (atLoad.failure() != null) {
        throw new WeaveException(atLoad.failure());
      }
      if ((before != null || atLoad.seen()) && atLoad.cover(present, change)) {
        return;
      }
      StackRoom.require();
      entry.requested = present.and(change);
      entry.lastPass = null;
      Throwable refusal = null;
      try {
        retransform.accept(type);
      } catch (RuntimeException | LinkageError | VirtualMachineError e) {
        refusal = e;
      }
      WeaveException failure = failureOf(type, entry.lastPass, refusal);
      if (failure != null) {
        entry.requested = before;
        throw failure;
      }
    }
  }

  private static @Nullable WeaveException failureOf(
      Class<?> type, @Nullable Outcome pass, @Nullable Throwable refusal) {
    Throwable inWeaver = pass == null ? null : pass.failure();
    if (inWeaver instanceof WeaveException known) {
      return new WeaveException(String.valueOf(known.getMessage()), known.getCause());
    }
    if (inWeaver != null) {
      return new WeaveException("Cannot change " + type.getName() + ": " + inWeaver, inWeaver);
    }
    if (refusal != null) {
      return new WeaveException(
          "The JVM refused to change " + type.getName() + ": " + refusal, refusal);
    }
    return pass != null
        ? null
        : new WeaveException(
            "The JVM did not pass "
                + type.getName()
                + " to the agent, so the class is unchanged.\n  Apply the patch outside any class file transformer.");
  }

  /**
   * Weaves a loaded class again, or returns null if it needs nothing. If weaving fails, it returns
   * invalid bytes, so that the JVM keeps the class as it is.
   *
   * @param onNewBodies runs if bodies that were moved out of the class have changed
   */
  public byte @Nullable [] retransform(
      @Nullable ClassLoader loader, String name, byte[] bytes, Runnable onNewBodies) {
    ClassPool pool = pools.of(loader);
    Entry entry = entries.in(pool).get(name);
    RequestedChange requested = entry == null ? null : entry.requested;
    if (entry == null || (requested == null && !entry.description.wasWovenAtLoad())) {
      return null;
    }
    try {
      if (pool.bytes(name) == null) {
        pool.show(name, bytes);
      }
      WovenClass before = entry.description;
      Weaver.Result result =
          Weaver.reweave(
              pool,
              before,
              bytes,
              requested == null ? RequestedChange.CODE : requested,
              entry.arrived.get());
      entry.description = result.description();
      if (result.description().revision() != before.revision()) {
        onNewBodies.run();
      }
      entry.lastPass = Outcome.DONE;
      return announce(pool, name, result);
    } catch (Throwable e) {
      entry.lastPass = new Outcome(e);
      if (!Thread.holdsLock(entry)) {
        Log.print(
            "Another agent's change to "
                + Types.spell(name)
                + " is refused, as its layers would be lost: "
                + e);
      }
      // Returning null would silently remove the hooks of earlier patches. Invalid bytes make the
      // JVM reject the retransformation instead.
      return new byte[] {0};
    }
  }

  private byte @Nullable [] announce(ClassPool pool, String name, Weaver.Result result) {
    if (!result.messages().isEmpty()) {
      WarningPrinter.print(pool, result.messages());
    }
    if (result.bytes() != null) {
      listener.woven(name, result.bytes());
    }
    return result.bytes();
  }

  private Entry entry(ClassPool pool, String name) {
    Map<String, Entry> known = entries.in(pool);
    if (!known.containsKey(name)) {
      known.putIfAbsent(name, new Entry());
    }
    return requireNonNull(known.get(name));
  }
}
