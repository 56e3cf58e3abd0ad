package io.protoweave.internal.patch;

import io.protoweave.internal.link.Installation;
import io.protoweave.internal.plan.LayerPlanner;
import io.protoweave.internal.plan.MethodTable;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Shape;
import io.protoweave.internal.util.PerClass;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The planned and installed layers that objects of one class share while any has them. */
final class Template {
  private static final ClassValue<Map<List<Object>, Template>> IN_USE =
      new PerClass<>() {
        @Override
        protected Map<List<Object>, Template> make(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private final ClassStacks host;
  private final List<Object> key;
  private final List<LayerType> types = new ArrayList<>();
  private final Installation installation = new Installation();
  private int users;

  private Template(Position top, List<Object> key, List<Ingredient> ingredients) {
    this.host = top.stacks();
    this.key = key;
    Problems problems = new Problems();
    MethodTable table = top.table();
    for (Ingredient ingredient : ingredients) {
      for (Ingredient.Planned planned :
          ingredient.plan(table, LayerPlanner.Scope.OBJECT, problems)) {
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
  static Template acquire(Shape shape, List<Ingredient> ingredients) {
    Position top = Position.top(shape);
    List<Object> key = new ArrayList<>();
    for (Ingredient ingredient : ingredients) {
      key.add(ingredient.code());
      key.add(String.valueOf(ingredient.pattern()));
    }
    for (Slot added : top.additions()) {
      key.add(added.top().owner() + "." + added.top().key());
    }
    Template template = IN_USE.get(shape.stacks().type()).get(key);
    template = template != null ? template : new Template(top, key, ingredients);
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
