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

/** The planned and installed layers that objects of one class share while any has them. */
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

  private SharedObjectLayers(StackPosition top, List<Object> key, List<LayerSource> ingredients) {
    this.host = top.stacks();
    this.key = key;
    Problems problems = new Problems();
    MethodTable table = top.table();
    for (LayerSource ingredient : ingredients) {
      for (LayerSource.Planned planned :
          ingredient.plan(table, LayerPlanner.Placement.OBJECT, problems)) {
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

  /** Returns the template for an object of this shape, with its hooks switched on. */
  static SharedObjectLayers acquire(LayerShape shape, List<LayerSource> ingredients) {
    StackPosition top = StackPosition.top(shape);
    List<Object> key = new ArrayList<>();
    for (LayerSource ingredient : ingredients) {
      key.add(ingredient.code());
      key.add(String.valueOf(ingredient.pattern()));
    }
    for (MethodSlot added : top.additions()) {
      key.add(added.top().owner() + "." + added.top().key());
    }
    SharedObjectLayers template = IN_USE.get(shape.stacks().type()).get(key);
    template = template != null ? template : new SharedObjectLayers(top, key, ingredients);
    template.retain();
    return template;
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
