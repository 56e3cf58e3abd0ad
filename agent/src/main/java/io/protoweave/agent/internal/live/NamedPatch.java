package io.protoweave.agent.internal.live;

import io.protoweave.agent.internal.wire.Protocol.PatchState;
import io.protoweave.agent.internal.wire.Protocol.PatchStatus;
import io.protoweave.internal.hotfix.BundleCheck;
import io.protoweave.internal.hotfix.BundleClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.ref.WeakReference;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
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

  private @Nullable WeakReference<ClassLoader> chosen;

  /** Layers that are ready to be switched on. */
  record Prepared(
      ClassPatch layers, List<Class<?>> targets, List<Class<?>> mixins, ClassLoader loader) {}

  /** A mixin, with the layers and the loader that it was prepared for. */
  record PendingMixin(
      WeakReference<Class<?>> type,
      WeakReference<ClassPatch> layers,
      WeakReference<ClassLoader> loader) {}

  NamedPatch(PatchOrder order, long firstRank) {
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

  /** Checks the patch against one loader's classes, without applying it. */
  BundleCheck check(LoadedClasses classes, ClassLoader loader) {
    classes.readFromJvm(loader, targets());
    BundleCheck check = BundleCheck.of(order.bundle(), loader);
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
        ClassPatch.prepare(parts, "patch " + order.name(), firstRank, replaced),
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
      if (!ClassInitialisation.isComplete(mixin)) {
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

  private Optional<String> failure() {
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
    return loaders.keys().stream().map(LoadedClasses::id).sorted().toList();
  }

  PatchStatus status() {
    if (failure().isPresent()) {
      return status(PatchState.FAILED);
    }
    return status(layers().isEmpty() ? PatchState.WAITING : PatchState.APPLIED);
  }

  PatchStatus status(PatchState state) {
    return new PatchStatus(
        order.name(),
        state,
        order.source(),
        since,
        Optional.ofNullable(order.lifetime()).map(since::plus),
        targets().stream().map(Types::spell).toList(),
        List.copyOf(methods),
        loaders(),
        failure());
  }
}
