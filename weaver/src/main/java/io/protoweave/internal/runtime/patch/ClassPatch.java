package io.protoweave.internal.runtime.patch;

import io.protoweave.ClassHook;
import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.link.ClassHookRunner;
import io.protoweave.internal.runtime.link.HookInstallation;
import io.protoweave.internal.runtime.mixin.MixinStateKey;
import io.protoweave.internal.runtime.stack.CallCounter;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.LayerPlanner;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A set of layers on classes that are applied and removed together. While applied, the layers keep
 * this object alive.
 */
public final class ClassPatch implements Runnable {
  /** Held while patches are switched, so that each is undone exactly once and completely. */
  private static final Object SWITCHING = new Object();

  private final String origin;
  private final long firstRank;
  private List<Layer> layers = new ArrayList<>();

  /** Those of the layers that add methods, which later layers of the patch may build on. */
  private final List<Layer> adding = new ArrayList<>();

  private HookInstallation installation = new HookInstallation();

  /** A mixin or interceptor, and the class to apply it to. */
  public record Part(Class<?> target, LayerSource source) {}

  private ClassPatch(String origin, long firstRank) {
    this.origin = origin;
    this.firstRank = firstRank;
  }

  /**
   * Applies the parts, the last on top, and then runs their class hook methods. If one of those
   * throws, the patch is undone and the exception is passed on.
   *
   * @throws WeaveException if any is refused; then none is applied
   */
  public static ClassPatch apply(List<Part> parts, String origin) {
    ClassPatch patch = prepare(parts, origin, Layer.nextRanks(), List.of());
    patch.rehearse();
    List<Layer> layers = patch.layers;
    switchOver(List.of(patch), List.of());
    int told = 0;
    try {
      for (; told < layers.size(); told++) {
        tell(layers.get(told), ClassHook.On.INCLUDED);
      }
    } finally {
      if (told < layers.size()) {
        switchOver(List.of(), List.of(patch));
        layers.subList(0, told).forEach(layer -> tellOrLog(layer, ClassHook.On.REMOVED));
      }
    }
    return patch;
  }

  /**
   * Checks the parts and installs their hooks, which changes no behaviour yet.
   *
   * @param origin describes who applies the patch
   * @param firstRank from {@link Layer#nextRanks}. A replacement reuses the ranks of the patch that
   *     it replaces; otherwise a call in progress could miss both the old layers and the new
   * @param replaced the patches being replaced, whose added methods this one must not rely on
   */
  public static ClassPatch prepare(
      List<Part> parts, String origin, long firstRank, List<ClassPatch> replaced) {
    ClassPatch patch = new ClassPatch(origin, firstRank);
    Problems problems = new Problems();
    for (Part part : parts) {
      ClassStacks host = ClassStacks.of(part.target());
      for (LayerSource.Planned planned :
          part.source()
              .plan(patch.tableOf(host, replaced), LayerPlanner.Placement.CLASS, problems)) {
        patch.add(host, planned, part.source().interceptor(), problems);
      }
    }
    problems.throwIfAny();
    patch.adding.clear();
    patch.installation.prepare();
    return patch;
  }

  /**
   * Initialises the mixins of a prepared patch and links their code as a trial, so that a failure
   * comes before the commit. Without this call, both are left to the first use of the layers.
   */
  public void rehearse() {
    installation.rehearse();
  }

  /** Has the calls of a prepared patch counted. */
  public ClassPatch countedBy(CallCounter counter) {
    layers.forEach(layer -> layer.type().countWith(counter));
    return this;
  }

  private MethodTable tableOf(ClassStacks host, List<ClassPatch> replaced) {
    List<MethodSlot> additions =
        StackPosition.top(host).additions(layer -> !replaced.contains(layer.origin()));
    for (Layer earlier : adding) {
      if (host.lineage().contains(earlier.type().stacks())) {
        additions.addAll(earlier.type().plan().additions());
      }
    }
    return host.plan().table().with(additions);
  }

  private void add(
      ClassStacks host,
      LayerSource.Planned planned,
      @Nullable Object interceptor,
      Problems problems) {
    if (layers.size() == Layer.MOST_IN_A_PATCH) {
      throw Problems.error(
          "A patch has " + Layer.MOST_IN_A_PATCH + " layers at most.", origin, "Split it.");
    }
    LayerType type =
        LayerType.onClass(
            host,
            planned.plan(),
            planned.table(),
            planned.code(),
            firstRank + layers.size(),
            interceptor);
    type.sole().setOrigin(this);
    layers.add(type.sole());
    if (!planned.plan().additions().isEmpty()) {
      adding.add(type.sole());
    }
    installation.add(type, problems);
  }

  /**
   * Applies prepared patches and removes applied ones, atomically. Returns an action that runs
   * their class hook methods. Those are user code, so the caller must run it while holding no lock.
   */
  public static Runnable swap(List<ClassPatch> on, List<ClassPatch> off) {
    List<Layer> added = new ArrayList<>();
    on.forEach(patch -> added.addAll(patch.layers));
    List<Layer> removed = switchOver(on, off);
    return () -> {
      removed.forEach(layer -> tellOrLog(layer, ClassHook.On.REMOVED));
      added.forEach(layer -> tellOrLog(layer, ClassHook.On.INCLUDED));
    };
  }

  private static void tell(Layer layer, ClassHook.On event) {
    ClassHookRunner.run(layer.type(), event, layer.type().stacks().type());
  }

  private static void tellOrLog(Layer layer, ClassHook.On event) {
    try {
      tell(layer, event);
    } catch (Throwable e) {
      Log.print("The " + event + " hook of " + layer.type().code().getName() + " failed: " + e);
    }
  }

  /**
   * Commits the change, and returns the removed layers. Hooks go on before the commit and off after
   * it, so no committed layer is ever bypassed.
   */
  private static List<Layer> switchOver(List<ClassPatch> on, List<ClassPatch> off) {
    List<Layer> added = new ArrayList<>();
    List<Layer> removed = new ArrayList<>();
    List<HookInstallation> installations = new ArrayList<>();
    synchronized (SWITCHING) {
      for (ClassPatch patch : on) {
        patch.installation.use(true);
        installations.add(patch.installation);
        added.addAll(patch.layers);
      }
      for (ClassPatch patch : off) {
        removed.addAll(patch.layers);
      }
      ClassStacks.commit(added, removed);
      for (ClassPatch patch : off) {
        patch.installation.use(false);
        patch.installation = new HookInstallation();
        patch.layers = List.of();
      }
    }
    for (HookInstallation installed : installations) {
      installed.committed();
    }
    for (Layer layer : removed) {
      if (layer.type().plan().mixin() != null) {
        MixinStateKey.of(layer.type()).retire();
      }
    }
    return removed;
  }

  /** Undoes the patch. */
  @Override
  public void run() {
    swap(List.of(), List.of(this)).run();
  }

  /** Describes who applied the patch. */
  @Override
  public String toString() {
    return origin;
  }
}
