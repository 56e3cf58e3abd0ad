package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Protocol.ApplyReply;
import io.protoweave.agent.internal.wire.Protocol.PatchState;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.agent.internal.wire.TerminalText;
import io.protoweave.internal.edit.live.EditPatch;
import io.protoweave.internal.edit.plan.EditReport;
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
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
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

  private static final long RETRY_MILLIS = 10_000;

  private final Instrumentation instrumentation;
  private final Starter agent;
  private final LateTargets late;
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
    late = new LateTargets(instrumentation, this);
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
    NamedPatch earlier = find(order.name());
    NamedPatch patch = new NamedPatch(order, 0, any -> {});
    LoadedClasses classes = new LoadedClasses(instrumentation);
    EditReport edits = EditPatch.exclusively(() -> planEdits(patch, earlier, classes));
    Map<ClassLoader, BundleCheck> checks = check(patch, classes);
    checks.forEach(
        (loader, check) -> {
          // Placing loads the classes that the mixins use, and a dry run adds none.
          if (classes.anyHasArrived(loader, patch.targets()) && patch.edits().isEmpty()) {
            BundleClasses.place(order.bundle(), check, loader);
          }
        });
    return reply(patch, patch.status(PatchState.CHECKED), null, List.of(), checks, edits);
  }

  private EditReport planEdits(
      NamedPatch patch, @Nullable NamedPatch earlier, LoadedClasses classes) {
    EditReport report = patch.planEdits(classes, earlier, late.listenerFor(patch));
    if (patch.edits().isEmpty() && !patch.order.bundle().hasMixins() && earlier == null) {
      throw new WeaveException(
          "The classes do not differ from the target's in anything that can be applied, so nothing would change."
              + report.notes().entrySet().stream()
                  .map(note -> "\n  " + note.getKey() + ": " + String.join("; ", note.getValue()))
                  .collect(Collectors.joining()));
    }
    return report;
  }

  private static ApplyReply reply(
      NamedPatch patch,
      PatchStatus status,
      @Nullable NamedPatch replaced,
      List<String> adopted,
      Map<ClassLoader, BundleCheck> checks,
      EditReport edits) {
    List<String> left = new ArrayList<>(replaced == null ? List.of() : replaced.loaders());
    left.removeAll(patch.loaders());
    List<String> warnings =
        checks.values().stream().flatMap(check -> check.warnings().stream()).distinct().toList();
    return new ApplyReply(
        status,
        replaced != null,
        left,
        adopted,
        warnings,
        edits.changes(),
        List.copyOf(patch.methods),
        edits.notes());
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
    boolean hasEdits =
        !order.bundle().edits().isEmpty() || (earlier != null && earlier.edits().isPresent());
    return hasEdits
        ? EditPatch.exclusively(() -> apply(order, find(order.name()), stillWanted))
        : apply(order, earlier, stillWanted);
  }

  private ApplyReply apply(
      PatchOrder order, @Nullable NamedPatch earlier, BooleanSupplier stillWanted) {
    NamedPatch patch =
        new NamedPatch(
            order,
            earlier == null ? Layer.nextRanks() : earlier.firstRank,
            failing -> later(() -> giveUp(failing), 0));
    LoadedClasses before = new LoadedClasses(instrumentation);
    EditReport edits = planEdits(patch, earlier, before);
    if (patch.edits().isEmpty() && !order.bundle().hasMixins()) {
      revert(each -> each == earlier, "its classes are the target's own again");
      return reply(patch, patch.status(PatchState.REVERTED), null, List.of(), Map.of(), edits);
    }
    Map<ClassLoader, BundleCheck> checks = check(patch, before);
    agent.start();
    AtomicReference<@Nullable NamedPatch> replaced = new AtomicReference<>();
    try {
      await(() -> underWay.add(patch));
      patch.edits().ifPresent(EditPatch::offerClasses);
      List<NamedPatch.Prepared> prepared = prepare(patch, checks, earlier);
      switchOver(
          patch,
          Stream.ofNullable(earlier).toList(),
          () -> replaced.set(commit(patch, prepared, earlier, stillWanted)));
    } finally {
      patch.edits().ifPresent(EditPatch::withdrawClasses);
      patch.endPreparation();
      await(() -> underWay.remove(patch));
    }
    // The patch is on, so nothing from here on may fail the request.
    runClassHooks();
    if (patch.isOn()) {
      journal.applied(patch, replaced.get() != null);
    } else if (order.folder() == null) {
      journal.waiting(patch);
    }
    late.catchUp(patch);
    return reply(
        patch,
        patch.status(),
        replaced.get(),
        adoptLoadedClasses(),
        checks,
        patch.edits().map(EditPatch::report).orElse(edits));
  }

  private List<NamedPatch.Prepared> prepare(
      NamedPatch patch, Map<ClassLoader, BundleCheck> checks, @Nullable NamedPatch earlier) {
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
    return prepared;
  }

  /**
   * Runs a commit, at the instant at which the edited classes of the same patches change, if they
   * have any.
   */
  private static void switchOver(@Nullable NamedPatch on, List<NamedPatch> off, Runnable commit) {
    EditPatch coming = on == null ? null : on.edits().orElse(null);
    List<EditPatch> going = off.stream().flatMap(patch -> patch.edits().stream()).toList();
    if (coming == null && going.isEmpty()) {
      commit.run();
    } else {
      boolean hasLayers =
          Stream.concat(Stream.ofNullable(on), off.stream())
              .anyMatch(patch -> patch.order.bundle().hasMixins());
      EditPatch.switchOver(coming, on != null && on.followsLoaders(), going, commit, hasLayers);
    }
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
      NamedPatch patch,
      List<NamedPatch.Prepared> prepared,
      @Nullable NamedPatch earlier,
      BooleanSupplier stillWanted) {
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
    if (replaced != null && replaced != earlier && replaced.edits().isPresent()) {
      throw new WeaveException("Another version of the patch was applied meanwhile.\n  Try again.");
    }
    swap(
        prepared.stream().map(NamedPatch.Prepared::layers).toList(),
        replaced == null ? List.of() : replaced.layers());
    current.put(name, patch);
    prepared.forEach(patch::add);
    if (patch.order.folder() != null) {
      fromFolders.put(name, patch.order);
    }
    cancelExpiry(name);
    if (lifetime != null) {
      expiries.put(
          name, timer.schedule(() -> expire(patch), lifetime.toMillis(), TimeUnit.MILLISECONDS));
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

  private void expire(NamedPatch patch) {
    try {
      end(patch, "its time was up");
    } catch (RuntimeException e) {
      journal.warn(
          "The time of patch "
              + patch.order.name()
              + " is up, but it cannot be reverted yet: "
              + TerminalText.reason(e));
      later(() -> expire(patch), RETRY_MILLIS);
    }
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
    List<NamedPatch> reverted =
        takeOff(chosen, removed -> await(() -> current.values().removeAll(removed)));
    reverted.forEach(patch -> journal.reverted(patch, reason));
    return reverted.stream().map(patch -> patch.order.name()).toList();
  }

  /** Takes off a patch that has reached its limit of errors. It stays listed, with its counts. */
  private void giveUp(NamedPatch patch) {
    String reason =
        "It took itself off after "
            + patch.order.bundle().mostErrors()
            + (patch.order.bundle().mostErrors() == 1 ? " error." : " errors.");
    try {
      // An edited class may throw before its patch is listed, and that patch holds this lock until
      // it is.
      EditPatch.exclusively(() -> takeOff(each -> each == patch, removed -> patch.giveUp(reason)))
          .forEach(
              each ->
                  journal.warn(
                      "Patch "
                          + patch.order.name()
                          + " has failed. "
                          + reason
                          + " The last: "
                          + patch.status().lastError().orElse("")));
    } catch (RuntimeException e) {
      journal.warn(
          "Patch "
              + patch.order.name()
              + " has reached its limit of errors, but cannot be reverted yet: "
              + TerminalText.reason(e));
      later(() -> giveUp(patch), RETRY_MILLIS);
    }
  }

  /**
   * Takes the chosen patches off at one instant, and returns them.
   *
   * @param record is given them under the registry's lock, unless there are none
   */
  private List<NamedPatch> takeOff(
      Predicate<NamedPatch> chosen, Consumer<List<NamedPatch>> record) {
    List<NamedPatch> removed = new ArrayList<>();
    if (list().stream().filter(chosen).anyMatch(patch -> patch.edits().isPresent())) {
      EditPatch.exclusively(
          () -> {
            switchOver(
                null,
                list().stream().filter(chosen).toList(),
                () -> removed.addAll(removeLayers(chosen, record)));
            return removed;
          });
    } else {
      removed.addAll(removeLayers(chosen.and(patch -> patch.edits().isEmpty()), record));
    }
    runClassHooks();
    return removed;
  }

  private synchronized List<NamedPatch> removeLayers(
      Predicate<NamedPatch> chosen, Consumer<List<NamedPatch>> record) {
    List<NamedPatch> removed = current.values().stream().filter(chosen).toList();
    if (!removed.isEmpty()) {
      swap(List.of(), removed.stream().flatMap(patch -> patch.layers().stream()).toList());
      removed.forEach(patch -> cancelExpiry(patch.order.name()));
      record.accept(removed);
    }
    return removed;
  }

  List<PatchStatus> statuses() {
    list().forEach(late::dropFailedMixins);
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

  /**
   * Switches layers. The caller holds this registry's lock, and calls {@link #runClassHooks} once
   * it has let go of it.
   */
  void swap(List<ClassPatch> on, List<ClassPatch> off) {
    classHooks.add(ClassPatch.swap(on, off));
  }

  @SuppressWarnings("FutureReturnValueIgnored")
  void later(Runnable work, long millis) {
    timer.schedule(work, millis, TimeUnit.MILLISECONDS);
  }

  void runClassHooks() {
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
    Jvm.weaver().awaited().await(names, late::arrived);
  }
}
