package io.protoweave.internal.runtime.jvm;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ClassPools;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.PoolCache;
import io.protoweave.internal.transform.weave.RequestedChange;
import io.protoweave.internal.transform.weave.Weaver;
import io.protoweave.internal.transform.weave.WovenClass;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs the {@link Weaver} for the classes of this JVM, and keeps the latest description of each. It
 * runs inside a transformer, so it never loads a user's class.
 */
public final class LiveWeaver {
  private static final ThreadLocal<@Nullable LastPass> WATCHED = new ThreadLocal<>();

  private final ClassPools pools;
  private final Predicate<String> scope;
  private final WeaveListener listener;
  private final boolean debugged;
  private final AwaitedClasses awaited = new AwaitedClasses();
  private final PoolCache<ClassRecord> entries = new PoolCache<>();
  private final PoolCache<Outcome> outcomes = new PoolCache<>();

  private volatile boolean hasUnwovenClasses;

  /** The class that a thread's retransformation has come to, and what weaving it has thrown. */
  static final class LastPass {
    @Nullable String name;
    @Nullable Throwable failure;
  }

  /** The outcome of one pass over a class. {@code failure} is null if it succeeded. */
  public record Outcome(@Nullable Throwable failure) {
    static final Outcome DONE = new Outcome(null);
  }

  /**
   * {@code scope} says, for an internal name, whether that class may be changed. {@code debugged}
   * says whether the JVM was started with a debugger's agent.
   */
  public LiveWeaver(
      ClassPools pools, Predicate<String> scope, WeaveListener listener, boolean debugged) {
    this.debugged = debugged;
    this.pools = pools;
    this.scope = scope;
    this.listener = listener;
  }

  LastPass watchPasses() {
    LastPass pass = new LastPass();
    WATCHED.set(pass);
    return pass;
  }

  void stopWatching() {
    WATCHED.remove();
  }

  ClassPools pools() {
    return pools;
  }

  WovenClass describe(Class<?> type) {
    ClassRecord entry = entries.in(pools.of(type.getClassLoader())).get(Types.nameOf(type));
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
    boolean isFirst = !recordOf(type).arrived.getAndSet(true);
    if (isFirst) {
      ClassEditor editor = Jvm.editorIfAny();
      if (editor != null) {
        editor.arrived(type);
      }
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
      ClassEditor editor = Jvm.editorIfAny();
      byte[] edited = editor == null ? null : editor.rewrite(pool, name, bytes, true);
      if (edited != null) {
        pool.show(name, bytes);
      }
      boolean isAwaited = awaited.awaits(name) || (editor != null && editor.awaits(pool, name));
      isAwaited |= awaited.awaitsImplementation(pool, bytes);
      Weaver.Result result =
          Weaver.define(pool, edited != null ? edited : bytes, isAwaited, debugged);
      result = SiteTable.apply(pool, name, result, debugged);
      ClassRecord entry = result.description().wasWovenAtLoad() ? entry(pool, name) : null;
      // Two threads may race to define one class, and the loser must not undo what a patch has
      // added.
      if (entry != null && entry.requested == null) {
        entry.description = result.description();
        entry.output = new WeakReference<>(result.bytes());
      }
      byte[] woven = announce(pool, name, result);
      outcomes.in(pool).put(name, Outcome.DONE);
      return woven != null ? woven : edited;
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

  /** Returns the record of a loaded class, through which it is changed. */
  ClassRecord recordOf(Class<?> type) {
    return entry(pools.of(type.getClassLoader()), Types.nameOf(type));
  }

  /**
   * Weaves a loaded class again, or returns null if it needs nothing. If weaving fails, it returns
   * invalid bytes, so that the JVM keeps the class as it is.
   *
   * @param onNewBodies runs if copies of its bodies may be out of date
   */
  public byte @Nullable [] retransform(
      @Nullable ClassLoader loader, String name, byte[] bytes, Runnable onNewBodies) {
    ClassPool pool = pools.of(loader);
    ClassRecord entry = entries.in(pool).get(name);
    LastPass watcher = WATCHED.get();
    if (watcher != null) {
      watcher.name = name;
    }
    try {
      ClassEditor editor = Jvm.editorIfAny();
      byte[] edited = editor == null ? null : editor.rewrite(pool, name, bytes, false);
      if (entry == null || (entry.requested == null && !entry.description.wasWovenAtLoad())) {
        return edited;
      }
      if (!pool.hasBytes(name)) {
        pool.show(name, bytes);
      }
      byte[] woven = reweave(pool, name, entry, edited != null ? edited : bytes, onNewBodies);
      return woven != null ? woven : edited;
    } catch (Throwable e) {
      if (entry != null) {
        entry.lastPass = new Outcome(e);
      }
      if (watcher != null) {
        watcher.failure = e;
      } else if (entry == null || !entry.lock.isHeldByCurrentThread()) {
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

  private byte @Nullable [] reweave(
      ClassPool pool, String name, ClassRecord entry, byte[] bytes, Runnable onNewBodies) {
    WovenClass before = entry.description;
    Weaver.Result result =
        Weaver.reweave(
            pool,
            before,
            bytes,
            Objects.requireNonNullElse(entry.requested, RequestedChange.CODE),
            entry.arrived.get(),
            debugged);
    entry.description = result.description();
    entry.output = new WeakReference<>(result.bytes());
    if (result.description().outdatesCopiesOf(before)) {
      onNewBodies.run();
    }
    entry.lastPass = Outcome.DONE;
    return announce(pool, name, result);
  }

  /**
   * Sees what any agent has made of a class, and returns the bytes that the JVM is to go on with.
   * They differ only if that agent has wrapped a hook of ours.
   */
  public byte[] afterAnyAgent(@Nullable ClassLoader loader, String name, byte[] bytes) {
    ClassPool pool = pools.of(loader);
    ClassRecord entry = entries.in(pool).get(name);
    if (entry == null || entry.description.input() == null || entry.output.get() == bytes) {
      return bytes;
    }
    try {
      return Objects.requireNonNullElse(
          Weaver.bypassOuterAgent(pool, entry.description, bytes, debugged), bytes);
    } catch (RuntimeException e) {
      Log.print(
          "Another agent's code may run twice for a call of a method of "
              + Types.spell(name)
              + " that has a layer: "
              + e);
      return bytes;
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

  private ClassRecord entry(ClassPool pool, String name) {
    Map<String, ClassRecord> known = entries.in(pool);
    if (!known.containsKey(name)) {
      known.putIfAbsent(name, new ClassRecord());
    }
    return requireNonNull(known.get(name));
  }
}
