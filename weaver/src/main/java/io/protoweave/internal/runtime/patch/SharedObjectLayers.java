package io.protoweave.internal.runtime.patch;

import io.protoweave.internal.runtime.link.HookInstallation;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerShape;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.LayerPlanner;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The layer types and hooks that are shared by all objects of one class with the same mixins. They
 * are planned once, reference counted, and discarded when the last patch is undone.
 */
final class SharedObjectLayers {
  private static final ClassValue<Map<List<Object>, SharedObjectLayers>> IN_USE =
      new PerClass<>() {
        @Override
        protected Map<List<Object>, SharedObjectLayers> make(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private final ClassStacks host;
  private final List<Object> key;
  private final List<LayerType> types = new ArrayList<>();
  private final HookInstallation installation = new HookInstallation();
  private int users;

  private SharedObjectLayers(StackPosition top, List<Object> key, List<LayerSource> sources) {
    this.host = top.stacks();
    this.key = key;
    Problems problems = new Problems();
    MethodTable table = top.table();
    for (LayerSource source : sources) {
      for (LayerSource.Planned planned :
          source.plan(table, LayerPlanner.Placement.OBJECT, problems)) {
        table = planned.table();
        LayerType type = LayerType.onObjects(host, planned.plan(), table, planned.code());
        types.add(type);
        installation.add(type, problems);
      }
    }
    problems.throwIfAny();
    installation.rehearse();
    installation.prepare();
  }

  /**
   * Returns the shared layers for an object of this shape, with their hooks switched on. The caller
   * must {@link #release} them.
   */
  static SharedObjectLayers acquire(LayerShape shape, List<LayerSource> sources) {
    StackPosition top = StackPosition.top(shape);
    List<Object> key = new ArrayList<>();
    for (LayerSource source : sources) {
      key.add(source.code());
      key.add(String.valueOf(source.pattern()));
    }
    for (MethodSlot added : top.additions()) {
      key.add(added.top().owner() + "." + added.top().key());
    }
    SharedObjectLayers shared = IN_USE.get(shape.stacks().type()).get(key);
    shared = shared != null ? shared : new SharedObjectLayers(top, key, sources);
    shared.retain();
    return shared;
  }

  /** Returns the layer types, bottom first. */
  List<LayerType> types() {
    return types;
  }

  private synchronized void retain() {
    if (users++ == 0) {
      installation.use(true);
      IN_USE.get(host.type()).putIfAbsent(key, this);
    }
  }

  synchronized void release() {
    if (--users == 0) {
      IN_USE.get(host.type()).remove(key, this);
      installation.use(false);
      types.forEach(LayerType::discard);
    }
  }
}
