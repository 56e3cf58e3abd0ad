package io.protoweave.internal.patch;

import io.protoweave.internal.link.Installation;
import io.protoweave.internal.mixin.MixinState;
import io.protoweave.internal.plan.LayerPlanner;
import io.protoweave.internal.plan.MethodTable;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.Position;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Layers on classes that come and go together. */
public final class ClassPatch implements Runnable {
  /** One ingredient, and the class that it goes on. */
  public record Part(Class<?> target, Ingredient ingredient) {}

  private record Applied(List<Layer> layers, Installation installation) {}

  private @Nullable Applied applied;

  private ClassPatch(Applied applied) {
    this.applied = applied;
  }

  /**
   * Applies the parts, the last on top.
   *
   * @throws WeaveException if any is refused; then none is applied
   */
  public static ClassPatch apply(List<Part> parts) {
    Problems problems = new Problems();
    List<Layer> layers = new ArrayList<>();
    Installation installation = new Installation();
    for (Part part : parts) {
      ClassStacks host = ClassStacks.of(part.target());
      MethodTable table = Position.top(host).table();
      for (Layer earlier : layers) {
        if (host.lineage().contains(earlier.type().stacks())) {
          table = table.with(earlier.type().plan().additions());
        }
      }
      for (Ingredient.Planned planned :
          part.ingredient().plan(table, LayerPlanner.Scope.CLASS, problems)) {
        LayerType type =
            LayerType.onClass(
                host,
                planned.plan(),
                planned.table(),
                planned.code(),
                Layer.nextRank(),
                part.ingredient().interceptor());
        layers.add(type.sole());
        installation.add(type, problems);
      }
    }
    problems.throwIfAny();
    installation.install();
    ClassStacks.commit(layers, List.of());
    return new ClassPatch(new Applied(layers, installation));
  }

  /** Undoes it. A second thread returns only when the first has done so. */
  @Override
  public synchronized void run() {
    Applied undone = applied;
    applied = null;
    if (undone != null) {
      ClassStacks.commit(List.of(), undone.layers());
      undone.installation().use(false);
      for (Layer layer : undone.layers()) {
        if (layer.type().plan().mixin() != null) {
          MixinState.of(layer.type()).retire();
        }
      }
    }
  }
}
