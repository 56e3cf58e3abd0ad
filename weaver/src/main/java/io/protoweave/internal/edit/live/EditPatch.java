package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.edit.plan.EditPlan;
import io.protoweave.internal.edit.plan.EditPlanner;
import io.protoweave.internal.edit.plan.EditReport;
import io.protoweave.internal.edit.plan.PresentClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.stack.CallCounter;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One version of a named patch's edited classes, in all the loaders that have them. It refers to
 * those loaders weakly.
 *
 * <p>The steps are {@link #plan} for each loader, {@link #offerClasses} and {@link #switchOver},
 * all inside one call of {@link #exclusively}.
 */
public final class EditPatch {
  /** Held from the planning of a patch until it is on, since a plan builds on the other patches. */
  private static final ReentrantLock LOCK = new ReentrantLock();

  private final String name;
  private final @Nullable CallCounter counter;
  private final Listener listener;
  private final EditReport report = EditReport.empty();
  private final WeakIdentityMap<ClassLoader, EditPlan> plans = new WeakIdentityMap<>();
  private final WeakIdentityMap<ClassLoader, Boolean> met = new WeakIdentityMap<>();
  private final List<Runnable> withdrawals = new ArrayList<>();
  private EditBundle given;
  private volatile EditBundle packed;

  /**
   * Is told what happens in a loader that is made later. It is called while a class loads, so it
   * must run no code of the application.
   */
  public interface Listener {
    void applied(ClassLoader loader);

    void failed(ClassLoader loader, String reason);
  }

  /** With a {@code counter}, the changed methods count their calls and errors. */
  public EditPatch(
      String name, EditBundle bundle, @Nullable CallCounter counter, Listener listener) {
    this.counter = counter;
    this.name = name;
    this.listener = listener;
    given = bundle;
    packed = bundle;
  }

  public static <T> T exclusively(Supplier<T> work) {
    LOCK.lock();
    try {
      return work.get();
    } finally {
      LOCK.unlock();
    }
  }

  String name() {
    return name;
  }

  @Nullable CallCounter counter() {
    return counter;
  }

  EditBundle.Choices choices() {
    return packed.choices();
  }

  /**
   * Returns the part of the patch that makes a difference, with the versions of the classes that it
   * is meant for.
   */
  public EditBundle packed() {
    return packed;
  }

  public synchronized EditReport report() {
    EditReport copy = EditReport.empty();
    copy.addAll(report);
    return copy;
  }

  /** Returns the loaders in which the patch is on. */
  public List<ClassLoader> loaders() {
    return LoaderEdits.loaders().stream()
        .filter(loader -> LoaderEdits.of(loader).state().plans().containsKey(this))
        .toList();
  }

  /**
   * Compares the patch with a loader's classes, and checks it. This changes nothing, though it may
   * load classes.
   *
   * @param replaced the version of the patch that it is to replace, if any
   * @return the loader's edited and added classes as they are to behave
   * @throws WeaveException if it cannot be applied there
   */
  public Map<String, byte[]> plan(ClassLoader loader, List<EditPatch> replaced) {
    LoaderEdits home = LoaderEdits.of(loader);
    EditState others = home.state().without(replaced);
    EditPlan plan = plan(given, new LoadedVersions(home), others);
    if (!plan.isEmpty()) {
      LoaderSwitch trial = new LoaderSwitch(home, home.state(), others.and(this, plan));
      trial.prepare(false, plan.report());
      LiveFindings findings = new LiveFindings(trial, plan.report());
      findings.checkSubtypes(plan);
      findings.noteRunningMethods();
      findings.noteLeftovers();
      findings.noteDependentInitialisers();
      packed = plans.keys().isEmpty() ? plan.packed() : packed;
      plans.putIfAbsent(loader, plan);
    }
    met.putIfAbsent(loader, true);
    record(plan.report());
    return wantedClasses(others.and(this, plan));
  }

  private EditPlan plan(EditBundle bundle, PresentClasses present, EditState others) {
    EditPlan plan =
        EditPlanner.plan(
            bundle, present, others.view(), Runtime.version().feature(), counter != null);
    Problems problems = new Problems();
    for (String claimed : plan.claims()) {
      EditPatch first = others.patchOf(claimed);
      if (first != null) {
        problems.add(
            "The patch " + first.name + " edits " + Types.spell(claimed) + " already.",
            Types.spell(claimed),
            "Revert " + first.name + " first, or make both changes in one patch of that name.");
      }
      Jvm.checkScope(claimed, Types.spell(claimed), problems);
    }
    problems.throwIfAny();
    return plan;
  }

  private synchronized void record(EditReport more) {
    report.addAll(more);
  }

  /** Whether it has been planned for some loader, and changes something there. */
  public boolean changesAnything() {
    return !plans.keys().isEmpty();
  }

  /** Returns a loader's classes as they are without any patch. */
  public static PresentClasses unpatchedClasses(ClassLoader loader) {
    return new LoadedVersions(LoaderEdits.of(loader));
  }

  /** Returns the edited and added classes that a loader sees, as they now behave. */
  public static Map<String, byte[]> wantedClasses(ClassLoader loader) {
    Map<String, byte[]> classes = new HashMap<>();
    for (ClassLoader at = loader; at != null; at = at.getParent()) {
      LoaderEdits home = LoaderEdits.ifAny(at);
      if (home != null) {
        wantedClasses(home.state()).forEach(classes::putIfAbsent);
      }
    }
    return classes;
  }

  private static Map<String, byte[]> wantedClasses(EditState state) {
    Map<String, byte[]> classes = new HashMap<>();
    state.plans().values().forEach(plan -> classes.putAll(plan.wantedClasses()));
    return classes;
  }

  /** Returns the edit of a loaded class that is on, with the name of its patch. */
  public static Optional<Map.Entry<String, ClassEdit>> editOf(Class<?> type) {
    LoaderEdits home = LoaderEdits.ifAny(type.getClassLoader());
    EditState state = home == null ? null : home.state();
    ClassEdit edit = state == null ? null : state.edits().get(Types.nameOf(type));
    return state == null || edit == null
        ? Optional.empty()
        : Optional.of(Map.entry(requireNonNull(state.patchOf(edit.name())).name, edit));
  }

  /** Lets the loaders find the added classes. The agent has started. */
  public void offerClasses() {
    LiveEditor.start();
    for (ClassLoader loader : plans.keys()) {
      withdrawals.add(LoaderEdits.of(loader).added.offer(requireNonNull(plans.get(loader))));
    }
  }

  /** Takes back {@link #offerClasses}, for a patch that has been refused. */
  public void withdrawClasses() {
    withdrawals.forEach(Runnable::run);
    withdrawals.clear();
  }

  /**
   * Puts one patch on and takes others off, at one instant.
   *
   * @param waitsForLoaders whether the patch is also to go on in loaders that are made later
   * @param commit does the rest of the change, at that instant. If it throws, nothing changes
   * @param commitsLayers whether {@code commit} puts layers on or takes them off
   */
  public static void switchOver(
      @Nullable EditPatch on,
      boolean waitsForLoaders,
      List<EditPatch> off,
      Runnable commit,
      boolean commitsLayers) {
    List<LoaderSwitch> parts = new ArrayList<>();
    for (ClassLoader loader : LoaderEdits.loaders()) {
      LoaderEdits home = LoaderEdits.of(loader);
      EditPlan plan = on == null ? null : on.plans.get(loader);
      EditState from = home.state();
      EditState to =
          on == null || plan == null ? from.without(off) : from.without(off).and(on, plan);
      if (!to.plans().equals(from.plans())) {
        LoaderSwitch part = new LoaderSwitch(home, from, to);
        EditReport more = EditReport.empty();
        part.prepare(part.names.stream().anyMatch(name -> home.added.loaded(name) != null), more);
        Optional.ofNullable(on).ifPresent(patch -> patch.record(more));
        parts.add(part);
      }
    }
    new VersionSwitch(parts).run(commit, commitsLayers);
    WaitingEdits.remove(off);
    if (on != null) {
      on.settle(waitsForLoaders);
    }
  }

  private void settle(boolean waitsForLoaders) {
    given = packed;
    withdrawals.clear();
    if (waitsForLoaders) {
      WaitingEdits.add(this);
    }
  }

  boolean hasMet(ClassLoader loader) {
    return met.get(loader) != null;
  }

  /**
   * Puts the patch on in a loader that is about to load one of its classes for the first time, if
   * the loader has them.
   */
  void meet(ClassLoader loader) {
    ClassPool pool = Jvm.pools().of(loader);
    PresentClasses files = PresentClasses.inFiles(pool);
    try {
      PresentClasses.Present anchor =
          packed.anchors().stream()
              .map(files::find)
              .filter(Objects::nonNull)
              .findFirst()
              .orElse(null);
      if (anchor != null && anchor.origin() == PresentClasses.Origin.OWN) {
        goOnIn(LoaderEdits.of(loader), files);
      }
    } catch (WeaveException e) {
      if (met.compareAndSet(loader, null, true)) {
        listener.failed(loader, String.valueOf(e.getMessage()));
      }
    }
    met.putIfAbsent(loader, true);
  }

  /**
   * Several threads may do this at once. None waits for another, since each may hold a lock of the
   * loader.
   */
  private void goOnIn(LoaderEdits home, PresentClasses files) {
    for (EditState state = home.state(); !state.plans().containsKey(this); state = home.state()) {
      EditPlan plan = plan(packed, files, state);
      String early =
          plan.edits().keySet().stream()
              .filter(edited -> home.added.loaded(edited) != null)
              .findFirst()
              .orElse(null);
      if (early != null && !home.state().plans().containsKey(this)) {
        throw new WeaveException(
            Types.spell(early)
                + " was loaded before the patch could go on.\n  Apply the patch again.");
      }
      if (home.add(state, this, plan)) {
        record(plan.report());
        listener.applied(home.pool.loader());
      }
    }
  }
}
