package io.protoweave.internal.transform.weave;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.StackRoom;
import io.protoweave.internal.transform.emit.FailingInitialiser;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.Types;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/**
 * Decides what each class needs. It runs inside a transformer, so it never loads a user's class.
 */
public final class Weaver {
  private final Predicate<String> scope;
  private final WeaveListener listener;
  private final AwaitedClasses arrivals = new AwaitedClasses();
  private volatile boolean late;

  /** {@code scope} says, for an internal name, whether that class may be changed. */
  public Weaver(Predicate<String> scope, WeaveListener listener) {
    this.scope = scope;
    this.listener = listener;
  }

  /** Notes that classes of the application were loaded before the agent. */
  public void startLate() {
    late = true;
  }

  public boolean startedLate() {
    return late;
  }

  /** Reports a class that the options keep the agent from changing. */
  public void checkScope(String name, String subject, Problems problems) {
    if (!scope.test(name)) {
      problems.add(
          subject
              + " cannot take a layer, because the agent's include= and exclude= options leave its class out.",
          Types.spell(name),
          "Change those options to cover it.");
    }
  }

  /** Returns the classes that patches are waiting for. */
  public AwaitedClasses arrivals() {
    return arrivals;
  }

  /** Tells the waiting patches of a class, and returns whether this is the first time. */
  public boolean reportArrival(Class<?> type) {
    boolean isFirst = !recordOf(type).arrived.getAndSet(true);
    if (isFirst) {
      arrivals.initialises(type);
    }
    return isFirst;
  }

  /** Returns the record of a class. */
  public WovenClass recordOf(Class<?> type) {
    return record(ClassPool.of(type.getClassLoader()), Types.nameOf(type));
  }

  /** Whether the class was woven as it loaded, which is when it could gain members. */
  public boolean sawLoading(Class<?> type) {
    WovenClass record = existingRecord(type);
    return record != null && record.loadedWithAgent;
  }

  /** Whether the class is marked, and has gained its members. */
  public boolean gaveMembers(Class<?> type) {
    WovenClass record = existingRecord(type);
    return record != null && record.bodiesCopied && record.poison == null;
  }

  private static @Nullable WovenClass existingRecord(Class<?> type) {
    return ClassPool.of(type.getClassLoader()).derived(WovenClass.class).get(Types.nameOf(type));
  }

  /** Returns the members that a class gained as it loaded. */
  public NewMembers membersOf(Class<?> type) {
    WovenClass record = existingRecord(type);
    return record == null || record.poison != null ? NewMembers.NONE : record.members;
  }

  /**
   * Puts a change into a loaded class, unless it is there already.
   *
   * @param retransform has the JVM pass the class through {@link #retransform}
   * @throws WeaveException if that fails, which leaves the class as it was
   */
  public void change(Class<?> type, RequestedChange change, Consumer<Class<?>> retransform) {
    WovenClass record = recordOf(type);
    synchronized (record.changing) {
      RequestedChange before = record.wanted;
      RequestedChange present =
          before.and(new RequestedChange(record.redirected, Set.of(), record.initsFromStart));
      if (record.codeRewritten && present.covers(change)) {
        return;
      }
      StackRoom.require();
      boolean wasRewritten = record.codeRewritten;
      boolean wasRequested = record.requested;
      record.requested = true;
      record.wanted = before.and(change);
      record.failure = null;
      record.present = null;
      Throwable refusal = null;
      try {
        retransform.accept(type);
      } catch (RuntimeException | LinkageError | VirtualMachineError e) {
        refusal = e;
      }
      WeaveException failure = record.failure;
      if (failure == null && refusal == null && record.present == null) {
        failure =
            new WeaveException(
                "The JVM did not pass "
                    + type.getName()
                    + " to the agent, so the class is unchanged.\n  Apply the patch outside any class file transformer.");
      }
      if (failure != null || refusal != null) {
        record.wanted = before;
        record.codeRewritten = wasRewritten;
        record.requested = wasRequested;
        throw failure != null
            ? new WeaveException(String.valueOf(failure.getMessage()), failure.getCause())
            : new WeaveException(
                "The JVM refused to change " + type.getName() + ": " + refusal, refusal);
      }
    }
  }

  /** Returns a hooked class as it is just before its hooks go in. */
  public ClassNode bodiesOf(Class<?> type) {
    WovenClass record = recordOf(type);
    byte[] input = requireNonNull(record.input());
    return new WeavingPass(ClassPool.of(type.getClassLoader()), record, input).withoutHooks();
  }

  /**
   * Weaves a class that is being defined, or returns null if it needs nothing. A marked class that
   * breaks a rule is logged, and returned in a form that fails on first use. Whatever else goes
   * wrong is left to {@link #takeOutcome}, since the JVM ignores what a transformer throws.
   */
  public byte @Nullable [] define(
      @Nullable ClassLoader loader, @Nullable String givenName, byte[] bytes) {
    // A loader need not name the class that it defines.
    String name = givenName != null ? givenName : ConstantPool.openAnyVersion(bytes).getClassName();
    if (!looksAt(name)) {
      return null;
    }
    ClassPool pool = ClassPool.of(loader);
    pool.noteDefinition(name);
    try {
      byte[] woven = weave(pool, name, bytes);
      pool.derived(Outcome.class).put(name, Outcome.DONE);
      return woven;
    } catch (Throwable e) {
      pool.derived(Outcome.class).put(name, new Outcome(e));
      return null;
    }
  }

  /** How the weaver's look at a class ended. {@code failure} is null if it ended well. */
  public record Outcome(@Nullable Throwable failure) {
    static final Outcome DONE = new Outcome(null);
  }

  /** Whether {@link #define} considers a class of this name at all. */
  public boolean looksAt(String name) {
    return !HookRules.isAgent(name) && !Types.isJdk(name) && scope.test(name);
  }

  /**
   * Returns, once, how {@link #define} ended for a class that the JVM is about to make usable. It
   * is null if that never ran, or did not get to its end.
   */
  public @Nullable Outcome takeOutcome(ClassPool pool, String name) {
    Outcome outcome = pool.derived(Outcome.class).remove(name);
    if (outcome == null || outcome.failure() != null) {
      pool.derived(WovenClass.class).remove(name);
    }
    return outcome;
  }

  /** Whether serialisation must ask {@link #compiledSerialVersion} about a class. */
  public boolean translatesSerialVersion(Class<?> type) {
    WovenClass record = existingRecord(type);
    return record != null && !record.serialVersions.isEmpty();
  }

  /**
   * Returns the version that a class was compiled with, in place of the one that weaving gave it.
   */
  public long compiledSerialVersion(Class<?> type, long version) {
    WovenClass record = existingRecord(type);
    return record == null ? version : record.serialVersions.getOrDefault(version, version);
  }

  private byte @Nullable [] weave(ClassPool pool, String name, byte[] bytes) {
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    Set<String> apiNames = ConstantPool.apiNames(reader);
    ClassKind kind = pool.kind(reader, apiNames);
    boolean awaited = arrivals.awaits(name);
    if (kind == ClassKind.PLAIN) {
      WarningPrinter.ofUnmarked(name, reader, apiNames);
    }
    boolean needsNothing = kind == ClassKind.PLAIN && !usesApi(pool, reader, apiNames);
    if (needsNothing && !awaited) {
      return null;
    }
    StackRoom.require();
    pool.show(name, bytes);
    WovenClass record = record(pool, name);
    record.loadedWithAgent = true;
    record.awaited = awaited;
    try {
      return announce(name, new WeavingPass(pool, record, bytes).asItLoads(kind));
    } catch (RuntimeException | LinkageError e) {
      String cause = e instanceof WeaveException ? e.getMessage() : e.toString();
      String message = "Cannot weave " + Types.spell(name) + ": " + cause;
      Log.print(message);
      if (needsNothing) {
        // A patch that cannot go on leaves its target as it was.
        record.awaited = false;
        return null;
      }
      record.poison = message;
      return FailingInitialiser.apply(bytes, message);
    }
  }

  /**
   * Weaves a loaded class again, or returns null if it needs nothing.
   *
   * @param onNewBodies runs if bodies that were moved out of the class have changed
   */
  public byte @Nullable [] retransform(
      @Nullable ClassLoader loader, String name, byte[] bytes, Runnable onNewBodies) {
    ClassPool pool = ClassPool.of(loader);
    WovenClass record = pool.derived(WovenClass.class).get(name);
    if (record == null || !(record.loadedWithAgent || record.requested)) {
      return null;
    }
    String poison = record.poison;
    if (poison != null) {
      record.failure = new WeaveException(poison);
      return FailingInitialiser.apply(bytes, poison);
    }
    if (pool.bytes(name) == null) {
      pool.show(name, bytes);
    }
    try {
      WeavingPass weaving = new WeavingPass(pool, record, bytes);
      byte[] woven = weaving.again();
      if (!record.bodiesCopied
          && !weaving.wanted().hooks().isEmpty()
          && record.remember(bytes, weaving.wanted())) {
        onNewBodies.run();
      }
      return announce(name, woven);
    } catch (Throwable e) {
      record.failure =
          e instanceof WeaveException known
              ? known
              : new WeaveException("Cannot change " + Types.spell(name) + ": " + e, e);
      if (!Thread.holdsLock(record.changing)) {
        Log.print(
            "Another agent's change to "
                + Types.spell(name)
                + " is refused, as its layers would be lost: "
                + e);
      }
      // Null would take the hooks of earlier patches out. The JVM refuses these bytes instead.
      return new byte[] {0};
    }
  }

  private byte @Nullable [] announce(String name, byte @Nullable [] woven) {
    if (woven != null) {
      listener.woven(name, woven);
    }
    return woven;
  }

  private static WovenClass record(ClassPool pool, String name) {
    Map<String, WovenClass> records = pool.derived(WovenClass.class);
    if (!records.containsKey(name)) {
      records.putIfAbsent(name, new WovenClass());
    }
    return requireNonNull(records.get(name));
  }

  private static boolean usesApi(ClassPool pool, ClassReader reader, Set<String> apiNames) {
    try {
      return apiNames.contains(ApiNames.SUPER)
          || apiNames.contains(ApiNames.STATE)
          || pool.isNestedInKnown(reader.getClassName(), ClassKind.MIXIN)
          || ManagedFields.areUsedBy(pool, reader);
    } catch (RuntimeException unreadableNestmate) {
      // Weaving meets the same fault, and reports it.
      return true;
    }
  }
}
