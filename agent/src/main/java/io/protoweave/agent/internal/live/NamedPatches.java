package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Protocol.ApplyReply;
import io.protoweave.agent.internal.wire.Protocol.PatchState;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.agent.internal.wire.TerminalText;
import io.protoweave.internal.hotfix.BundleCheck;
import io.protoweave.internal.hotfix.BundleClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The registry of named patches, which applies, replaces and reverts them.
 *
 * <p>Its lock is never held while a patch is prepared. Preparing initialises classes, and a class
 * that a patch is waiting for calls this registry from its static initialiser, so that could
 * deadlock.
 */
public final class NamedPatches {
  private static final long RECHECK_MILLIS = 500;

  private final Instrumentation instrumentation;
  private final Starter agent;
  private final Map<String, NamedPatch> current = new LinkedHashMap<>();

  /**
   * The last good version of each patch from a folder. It is restored when a command-line patch
   * that replaced it expires or is reverted by name, but not by {@code revert --all}.
   */
  private final Map<String, PatchOrder> fromFolders = new ConcurrentHashMap<>();

  private final Set<NamedPatch> underWay = new HashSet<>();
  private final Map<String, Future<?>> expiries = new HashMap<>();

  /** Calls of class hook methods, queued under the lock and run outside it. */
  private final Queue<Runnable> classHooks = new ConcurrentLinkedQueue<>();

  private final PatchJournal journal = new PatchJournal();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, NamedPatches::daemon);

  /**
   * Starts the agent in a JVM that may have been running without one. Each method acts only once.
   */
  public interface Starter {
    /** Starts weaving, which a patch needs once it has passed the checks. */
    void start();

    /**
     * Gives layers to the marked classes that were loaded before the agent started, and returns
     * their names.
     */
    List<String> adoptLoadedClasses();
  }

  public NamedPatches(Instrumentation instrumentation, Starter agent) {
    this.instrumentation = instrumentation;
    this.agent = agent;
    timer.setRemoveOnCancelPolicy(true);
  }

  static Thread daemon(Runnable work) {
    Thread thread = new Thread(null, work, "protoweave", 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
    return thread;
  }

  PatchJournal journal() {
    return journal;
  }

  /** Does a dry run: checks a patch as {@link #apply} would, and describes it. */
  ApplyReply rehearse(PatchOrder order) {
    NamedPatch patch = new NamedPatch(order, 0);
    LoadedClasses classes = new LoadedClasses(instrumentation);
    Map<ClassLoader, BundleCheck> checks = check(patch, classes);
    checks.forEach(
        (loader, check) -> {
          if (classes.anyHasArrived(loader, patch.targets())) {
            BundleClasses.place(order.bundle(), check, loader);
          }
        });
    return new ApplyReply(
        patch.status(PatchState.CHECKED), false, List.of(), List.of(), warnings(checks));
  }

  /**
   * Applies a patch, replacing any patch of the same name, and describes it.
   *
   * @throws WeaveException if it is refused; then no patch has changed, though the agent may have
   *     started
   */
  ApplyReply apply(PatchOrder order) {
    return apply(order, () -> true);
  }

  /**
   * As {@link #apply(PatchOrder)}, but refuses a patch that is no longer wanted once it is
   * prepared.
   */
  ApplyReply apply(PatchOrder order, BooleanSupplier stillWanted) {
    NamedPatch earlier = find(order.name());
    NamedPatch patch =
        new NamedPatch(order, earlier == null ? Layer.nextRanks() : earlier.firstRank);
    Map<ClassLoader, BundleCheck> checks = check(patch, new LoadedClasses(instrumentation));
    agent.start();
    NamedPatch replaced;
    try {
      await(() -> underWay.add(patch));
      LoadedClasses classes = new LoadedClasses(instrumentation);
      List<NamedPatch.Prepared> prepared = new ArrayList<>();
      checks.forEach(
          (loader, check) -> {
            if (classes.anyHasArrived(loader, patch.targets())) {
              prepared.add(
                  patch.prepare(
                      loader, check, prepared, earlier == null ? List.of() : earlier.layers()));
            }
          });
      prepared.forEach(each -> each.layers().rehearse());
      replaced = commit(patch, prepared, stillWanted);
    } finally {
      await(() -> underWay.remove(patch));
    }
    // The patch is on, so nothing from here on may fail the request.
    runClassHooks();
    if (!patch.layers().isEmpty()) {
      journal.applied(patch, replaced != null);
    } else if (order.folder() == null) {
      journal.waiting(patch);
    }
    catchUp(patch);
    List<String> left = new ArrayList<>(replaced == null ? List.of() : replaced.loaders());
    left.removeAll(patch.loaders());
    return new ApplyReply(
        patch.status(), replaced != null, left, adoptLoadedClasses(), warnings(checks));
  }

  private static List<String> warnings(Map<ClassLoader, BundleCheck> checks) {
    return checks.values().stream().flatMap(check -> check.warnings().stream()).distinct().toList();
  }

  private List<String> adoptLoadedClasses() {
    try {
      return agent.adoptLoadedClasses();
    } catch (Throwable e) {
      journal.warn(
          "Marked classes that were loaded before the agent may run without their layers: "
              + TerminalText.reason(e));
      return List.of();
    }
  }

  private static Map<ClassLoader, BundleCheck> check(NamedPatch patch, LoadedClasses classes) {
    BundleCheck.checkVersions(patch.order.bundle());
    Map<ClassLoader, BundleCheck> checks = new LinkedHashMap<>();
    for (ClassLoader loader : patch.chooseLoaders(classes)) {
      checks.put(loader, patch.check(classes, loader));
    }
    if (checks.isEmpty()) {
      Problems problems = new Problems();
      patch.targets().forEach(name -> Jvm.checkScope(name, Types.spell(name), problems));
      problems.throwIfAny();
    }
    return checks;
  }

  private synchronized @Nullable NamedPatch commit(
      NamedPatch patch, List<NamedPatch.Prepared> prepared, BooleanSupplier stillWanted) {
    if (!stillWanted.getAsBoolean()) {
      throw new WeaveException("Its jar changed or left the folder while it was being prepared.");
    }
    String name = patch.order.name();
    Duration lifetime = patch.order.lifetime();
    // Start the timer thread now. Later, it could fail to start and leave a timed patch applied
    // forever. And if a target's initialiser started it, it would inherit that caller's access
    // control context and keep its loader alive.
    timer.prestartCoreThread();
    NamedPatch replaced = current.get(name);
    classHooks.add(
        ClassPatch.swap(
            prepared.stream().map(NamedPatch.Prepared::layers).toList(),
            replaced == null ? List.of() : replaced.layers()));
    current.put(name, patch);
    prepared.forEach(patch::add);
    if (patch.order.folder() != null) {
      fromFolders.put(name, patch.order);
    }
    cancelExpiry(name);
    if (lifetime != null) {
      expiries.put(
          name,
          timer.schedule(
              () -> end(patch, "its time was up"), lifetime.toMillis(), TimeUnit.MILLISECONDS));
    }
    return replaced;
  }

  /**
   * Reverts one patch. If it had replaced a patch from a folder, that one is applied again. Returns
   * whether the folder's patch is back.
   */
  boolean end(NamedPatch patch, String reason) {
    PatchOrder original = patch.order.folder() == null ? fromFolders.get(patch.order.name()) : null;
    try {
      if (original != null && find(original.name()) == patch) {
        apply(original);
        return true;
      }
    } catch (Throwable e) {
      journal.warn(
          "Patch "
              + patch.order.name()
              + " cannot come back from its folder: "
              + TerminalText.reason(e));
    }
    revert(each -> each == patch, reason);
    return false;
  }

  /** Reverts the patches whose jars have left a folder. */
  void withdraw(Path folder, Set<String> names) {
    fromFolders
        .values()
        .removeIf(order -> folder.equals(order.folder()) && names.contains(order.name()));
    revert(
        patch -> folder.equals(patch.order.folder()) && names.contains(patch.order.name()),
        "its jar has left " + folder);
  }

  /** Reverts the chosen patches at one instant, and returns their names. */
  List<String> revert(Predicate<NamedPatch> chosen, String reason) {
    List<NamedPatch> reverted;
    synchronized (this) {
      reverted = current.values().stream().filter(chosen).toList();
      if (reverted.isEmpty()) {
        return List.of();
      }
      classHooks.add(
          ClassPatch.swap(
              List.of(), reverted.stream().flatMap(patch -> patch.layers().stream()).toList()));
      reverted.forEach(patch -> cancelExpiry(patch.order.name()));
      await(() -> current.values().removeAll(reverted));
    }
    runClassHooks();
    reverted.forEach(patch -> journal.reverted(patch, reason));
    return reverted.stream().map(patch -> patch.order.name()).toList();
  }

  List<PatchStatus> statuses() {
    list().forEach(this::dropFailedMixins);
    // Without the lock, a commit could change a patch between reading its entry and reading its
    // layers.
    synchronized (this) {
      return current.values().stream().map(NamedPatch::status).toList();
    }
  }

  synchronized List<NamedPatch> list() {
    return List.copyOf(current.values());
  }

  synchronized @Nullable NamedPatch find(String name) {
    return current.get(name);
  }

  private void runClassHooks() {
    for (Runnable hooks = classHooks.poll(); hooks != null; hooks = classHooks.poll()) {
      hooks.run();
    }
  }

  private void cancelExpiry(String name) {
    Future<?> expiry = expiries.remove(name);
    if (expiry != null) {
      expiry.cancel(false);
    }
  }

  /**
   * Runs a change to the set of patches, and then tells the weaver which target classes to watch
   * for.
   */
  private synchronized void await(Runnable change) {
    change.run();
    Set<String> names = new HashSet<>();
    Stream.concat(current.values().stream(), underWay.stream())
        .forEach(patch -> names.addAll(patch.targets()));
    Jvm.weaver().awaited().await(names, this::arrived);
  }

  private void arrived(Class<?> type) {
    for (NamedPatch patch : list()) {
      if (patch.targets().contains(Types.nameOf(type)) && !patch.covers(type)) {
        catchUp(patch);
      }
    }
  }

  /**
   * Applies a patch to targets that have loaded since it was committed. A failure is recorded and
   * never reaches the target.
   *
   * <p>This may run inside a target's static initialiser, so it must not initialise the mixins.
   * Their initialisers would see the target's static fields unset, or deadlock with another
   * target's.
   */
  private void catchUp(NamedPatch patch) {
    try {
      LoadedClasses classes = new LoadedClasses(instrumentation);
      for (ClassLoader loader : patch.uncovered(classes)) {
        catchUp(patch, classes, loader);
      }
    } catch (Throwable e) {
      fail(patch, ClassLoader.getSystemClassLoader(), TerminalText.reason(e));
    }
  }

  private void catchUp(NamedPatch patch, LoadedClasses classes, ClassLoader loader) {
    try {
      if (!extend(
          patch, patch.prepare(loader, patch.check(classes, loader), List.of(), List.of()))) {
        return;
      }
    } catch (Throwable e) {
      fail(patch, loader, TerminalText.reason(e));
      return;
    }
    runClassHooks();
    journal.applied(patch, false);
    recheckLater(patch);
  }

  private void fail(NamedPatch patch, ClassLoader loader, String reason) {
    patch.failures.putIfAbsent(loader, reason);
    journal.warn(
        "Patch " + patch.order.name() + " failed, and its target runs without it: " + reason);
  }

  /** Polls a patch's pending mixins until each has been initialised or has failed. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void recheckLater(NamedPatch patch) {
    if (patch.pending.isEmpty() || find(patch.order.name()) != patch) {
      return;
    }
    Runnable recheck =
        () -> {
          dropFailedMixins(patch);
          recheckLater(patch);
        };
    timer.schedule(recheck, RECHECK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /**
   * Removes a patch's layers if a mixin's static initialiser failed on first use. Every later call
   * of the target's method would otherwise throw {@code NoClassDefFoundError}.
   */
  private void dropFailedMixins(NamedPatch patch) {
    for (NamedPatch.PendingMixin pending : List.copyOf(patch.pending)) {
      Class<?> mixin = pending.type().get();
      ClassPatch layers = pending.layers().get();
      ClassLoader loader = pending.loader().get();
      if (mixin == null
          || layers == null
          || loader == null
          || ClassInitialisation.isComplete(mixin)) {
        patch.pending.remove(pending);
        continue;
      }
      String failure = ClassInitialisation.failure(instrumentation, mixin).orElse(null);
      if (failure != null && takeOff(patch, layers, loader, failure)) {
        runClassHooks();
        fail(patch, loader, failure);
      }
    }
  }

  private synchronized boolean takeOff(
      NamedPatch patch, ClassPatch layers, ClassLoader loader, String failure) {
    boolean isOn = current.get(patch.order.name()) == patch && patch.layers().contains(layers);
    if (isOn) {
      classHooks.add(ClassPatch.swap(List.of(), List.of(layers)));
      patch.remove(layers, loader);
      patch.failures.putIfAbsent(loader, failure);
      patch.pending.removeIf(pending -> pending.layers().refersTo(layers));
    }
    return isOn;
  }

  private synchronized boolean extend(NamedPatch patch, NamedPatch.Prepared prepared) {
    boolean wanted =
        current.get(patch.order.name()) == patch
            && !prepared.targets().isEmpty()
            && prepared.targets().stream().noneMatch(patch::covers);
    if (wanted) {
      classHooks.add(ClassPatch.swap(List.of(prepared.layers()), List.of()));
      patch.add(prepared);
    }
    return wanted;
  }
}
