package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Protocol.PatchState;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.internal.edit.live.EditPatch;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.edit.plan.EditReport;
import io.protoweave.internal.hotfix.BundleCheck;
import io.protoweave.internal.hotfix.BundleClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.patch.StackDescription;
import io.protoweave.internal.runtime.stack.CallCounter;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.ref.WeakReference;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One version of a named patch, with its layers in each loader that has its targets. It refers to
 * those loaders weakly. Its layers are added and removed under the lock of {@link NamedPatches}.
 * {@link #methods}, {@link #failures} and {@link #pending} also change outside that lock.
 */
final class NamedPatch {

  final PatchOrder order;
  final long firstRank;
  final CallCounter counter;
  final Instant since = Instant.now().truncatedTo(ChronoUnit.SECONDS);
  final Set<String> methods = Collections.synchronizedSet(new LinkedHashSet<>());

  /** For each loader in which the patch could not be applied, the reason. */
  final WeakIdentityMap<ClassLoader, String> failures = new WeakIdentityMap<>();

  /** Mixins that were applied before their static initialisers ran, and may still fail in them. */
  final List<PendingMixin> pending = new CopyOnWriteArrayList<>();

  private final WeakIdentityMap<ClassPatch, Boolean> applied = new WeakIdentityMap<>();
  private final WeakIdentityMap<ClassLoader, Boolean> loaders = new WeakIdentityMap<>();

  /** The target classes that have been given this patch. */
  private final WeakIdentityMap<Class<?>, Boolean> covered = new WeakIdentityMap<>();

  /** Its edited classes, or null if it has none that make a difference. */
  private @Nullable EditPatch edits;

  /**
   * The classes as they will behave once this patch is on. It is empty except while the patch is
   * prepared.
   */
  private Map<String, byte[]> wantedClasses = Map.of();

  private @Nullable WeakReference<ClassLoader> chosen;

  /** Why it has taken itself off everywhere, if it has. */
  private volatile @Nullable String givenUp;

  /** Layers that are ready to be switched on. */
  record Prepared(
      ClassPatch layers, List<Class<?>> targets, List<Class<?>> mixins, ClassLoader loader) {}

  /** A mixin, with the layers and the loader that it was prepared for. */
  record PendingMixin(
      WeakReference<Class<?>> type,
      WeakReference<ClassPatch> layers,
      WeakReference<ClassLoader> loader) {}

  /** {@code onTooManyErrors} is called once, on a thread of the application. */
  NamedPatch(PatchOrder order, long firstRank, Consumer<NamedPatch> onTooManyErrors) {
    counter =
        new CallCounter(
            errors -> {
              if (errors == order.bundle().mostErrors()) {
                onTooManyErrors.accept(this);
              }
            });
    this.order = order;
    this.firstRank = firstRank;
  }

  Set<String> targets() {
    return order.bundle().targetNames();
  }

  /**
   * Returns the loaders to apply the patch in. It throws if there are several and the user must
   * choose one.
   */
  List<ClassLoader> chooseLoaders(LoadedClasses classes) {
    if (!order.bundle().hasMixins()) {
      return List.of();
    }
    List<ClassLoader> holders = holders(classes);
    if (order.goesEverywhere() || (holders.isEmpty() && order.loader() == null)) {
      return holders;
    }
    ClassLoader loader = classes.choose(holders, order.loader(), targets());
    chosen = order.loader() == null ? null : new WeakReference<>(loader);
    return List.of(loader);
  }

  /** Returns the loaders in which a target has loaded but does not have the patch yet. */
  List<ClassLoader> uncovered(LoadedClasses classes) {
    if (!order.bundle().hasMixins() || hasGivenUp()) {
      return List.of();
    }
    List<ClassLoader> loaders =
        chosen == null ? holders(classes) : Stream.ofNullable(chosen.get()).toList();
    return loaders.stream()
        .filter(loader -> classes.anyHasArrived(loader, targets()))
        .filter(
            loader ->
                !targets().stream()
                    .map(name -> classes.visibleCopy(loader, name))
                    .allMatch(this::covers))
        .toList();
  }

  private List<ClassLoader> holders(LoadedClasses classes) {
    return classes.holders(targets(), order.bundle().usedNames());
  }

  boolean covers(@Nullable Class<?> target) {
    return target != null && covered.get(target) != null;
  }

  /**
   * Compares the edited classes with those of the loaders that have them, and checks the
   * differences. Returns what they are, also if there are none.
   *
   * @param replaced the patch's last version, if it is on
   */
  EditReport planEdits(
      LoadedClasses classes, @Nullable NamedPatch replaced, EditPatch.Listener listener) {
    EditBundle bundle = order.bundle().edits();
    if (bundle.isEmpty()) {
      return EditReport.empty();
    }
    List<ClassLoader> holders = classes.definers(bundle.anchors());
    if (holders.isEmpty() && bundle.bases().isEmpty()) {
      throw new WeaveException(
          "No loader in the target has any of the classes, such as "
              + Types.spell(bundle.anchors().iterator().next())
              + ", and this is not a patch jar.\n  Check the process id. To wait for a loader that is yet to come, pack the patch and apply the jar.");
    }
    if (!order.goesEverywhere() && !(holders.isEmpty() && order.loader() == null)) {
      holders =
          List.of(
              classes.choose(
                  holders,
                  order.loader(),
                  classes.loadedAmong(bundle.anchors()).stream()
                      .findFirst()
                      .map(List::of)
                      .orElse(List.of(bundle.anchors().iterator().next()))));
    }
    EditPatch planned =
        new EditPatch(
            order.name(), bundle, order.bundle().mostErrors() > 0 ? counter : null, listener);
    wantedClasses = new HashMap<>();
    for (ClassLoader loader : holders) {
      wantedClasses.putAll(
          planned.plan(loader, replaced == null ? List.of() : replaced.edits().stream().toList()));
    }
    edits = holders.isEmpty() || planned.changesAnything() ? planned : null;
    return planned.report();
  }

  Optional<EditPatch> edits() {
    return Optional.ofNullable(edits);
  }

  void endPreparation() {
    wantedClasses = Map.of();
  }

  /** Whether it goes on in loaders that are made later. */
  boolean followsLoaders() {
    return order.goesEverywhere() || order.loader() == null;
  }

  boolean isOn() {
    return !layers().isEmpty() || (edits != null && !edits.loaders().isEmpty());
  }

  /** Returns the methods that its mixins and its edits change. */
  List<String> allMethods() {
    return Stream.concat(
            edits().stream().flatMap(patch -> patch.report().methods().stream()),
            List.copyOf(methods).stream())
        .distinct()
        .toList();
  }

  /** Returns the mixins' targets and the edited classes, as Java spells them. */
  List<String> allTargets() {
    Stream<String> edited =
        edits().stream()
            .flatMap(
                patch ->
                    patch.report().changes().isEmpty()
                        ? patch.packed().anchors().stream()
                        : patch.report().changes().keySet().stream());
    return Stream.concat(edited, targets().stream()).map(Types::spell).distinct().toList();
  }

  /** Checks the patch's mixins against one loader's classes, without applying them. */
  BundleCheck check(LoadedClasses classes, ClassLoader loader) {
    classes.readFromJvm(loader, targets());
    BundleCheck check =
        BundleCheck.of(
            order.bundle(),
            loader,
            wantedClasses.isEmpty() ? EditPatch.wantedClasses(loader) : wantedClasses);
    Problems problems = new Problems();
    check.hooked().forEach(name -> Jvm.checkScope(name, Types.spell(name), problems));
    problems.throwIfAny();
    classes.checkUsable(loader, targets());
    classes.checkUsable(loader, check.hooked());
    methods.addAll(check.methods());
    return check;
  }

  /**
   * Defines the patch's classes for one loader, and prepares its layers. A target that several
   * loaders share gets the layers only once.
   */
  Prepared prepare(
      ClassLoader loader, BundleCheck check, List<Prepared> siblings, List<ClassPatch> replaced) {
    List<ClassPatch.Part> parts =
        new ArrayList<>(BundleClasses.place(order.bundle(), check, loader).define());
    parts.removeIf(
        part ->
            covers(part.target())
                || siblings.stream().anyMatch(other -> other.targets().contains(part.target())));
    List<Class<?>> targets = parts.stream().<Class<?>>map(ClassPatch.Part::target).toList();
    List<Class<?>> mixins = parts.stream().<Class<?>>map(part -> part.source().code()).toList();
    return new Prepared(
        ClassPatch.prepare(parts, "patch " + order.name(), firstRank, replaced).countedBy(counter),
        targets,
        mixins,
        loader);
  }

  void add(Prepared prepared) {
    applied.putIfAbsent(prepared.layers(), true);
    loaders.putIfAbsent(prepared.loader(), true);
    prepared.targets().forEach(target -> covered.putIfAbsent(target, true));
    failures.remove(prepared.loader());
    for (Class<?> mixin : prepared.mixins()) {
      if (!StaticMemory.isInitialised(mixin)) {
        pending.add(
            new PendingMixin(
                new WeakReference<>(mixin),
                new WeakReference<>(prepared.layers()),
                new WeakReference<>(prepared.loader())));
      }
    }
  }

  /**
   * Records that layers have been taken off. Their targets stay covered, so they are not tried
   * again.
   */
  void remove(ClassPatch layers, ClassLoader loader) {
    applied.remove(layers);
    loaders.remove(loader);
  }

  /** Records that all its layers have been taken off, and that it is to go on nowhere again. */
  void giveUp(String reason) {
    givenUp = reason;
    applied.keys().forEach(applied::remove);
    loaders.keys().forEach(loaders::remove);
    pending.clear();
  }

  boolean hasGivenUp() {
    return givenUp != null;
  }

  private Optional<String> failure() {
    if (givenUp != null) {
      return Optional.of(givenUp);
    }
    String all =
        failures.keys().stream()
            .map(failures::get)
            .filter(Objects::nonNull)
            .distinct()
            .sorted()
            .collect(Collectors.joining("\n"));
    return all.isEmpty() ? Optional.empty() : Optional.of(all);
  }

  List<ClassPatch> layers() {
    return applied.keys();
  }

  /** Returns the ids of the loaders in which the patch is, or last was, applied. */
  List<String> loaders() {
    return Stream.concat(
            loaders.keys().stream(), edits().stream().flatMap(patch -> patch.loaders().stream()))
        .map(LoadedClasses::id)
        .distinct()
        .sorted()
        .toList();
  }

  PatchStatus status() {
    if (failure().isPresent()) {
      return status(PatchState.FAILED);
    }
    return status(isOn() ? PatchState.APPLIED : PatchState.WAITING);
  }

  PatchStatus status(PatchState state) {
    int mostErrors = order.bundle().mostErrors();
    Optional<CallCounter> counted =
        Optional.of(counter).filter(any -> order.bundle().hasMixins() || mostErrors > 0);
    return new PatchStatus(
        order.name(),
        state,
        order.source(),
        since,
        Optional.ofNullable(order.lifetime()).map(since::plus),
        allTargets(),
        allMethods(),
        loaders(),
        failure(),
        counted.map(CallCounter::calls),
        counted.map(CallCounter::errors),
        counter.lastError().map(StackDescription::withCompiledNames),
        Optional.of((long) mostErrors).filter(most -> most > 0));
  }
}
