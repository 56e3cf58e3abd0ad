package io.protoweave.internal.patch;

import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.mixin.MixinClass;
import io.protoweave.internal.plan.Inclusion;
import io.protoweave.internal.plan.LayerPlan;
import io.protoweave.internal.plan.LayerPlanner;
import io.protoweave.internal.plan.MethodTable;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A mixin or an interceptor, as a caller hands it over.
 *
 * @param code the mixin class, or the caller's copy of the {@code Interceptor} interface
 * @param pattern the methods of an interceptor; null for a mixin
 */
public record Ingredient(Class<?> code, @Nullable String pattern, @Nullable Object interceptor) {
  public static Ingredient mixin(Class<?> mixin) {
    return new Ingredient(mixin, null, null);
  }

  /** Plans its layers, bottom first: a mixin may bring others beneath it. */
  List<Planned> plan(MethodTable target, LayerPlanner.Scope scope, Problems problems) {
    if (pattern != null) {
      return List.of(
          new Planned(LayerPlanner.interceptor(target, pattern, scope, problems), target, code));
    }
    ClassPool pool = ClassPool.of(code.getClassLoader());
    MixinClass.of(code);
    List<Planned> layers = new ArrayList<>();
    MethodTable table = target;
    for (Inclusion inclusion : Inclusion.ofMixin(pool, Types.nameOf(code), problems)) {
      LayerPlan plan = LayerPlanner.mixin(table, pool, inclusion, scope, problems);
      table = table.with(plan.additions());
      layers.add(new Planned(plan, table, Members.load(inclusion.name(), code.getClassLoader())));
    }
    return layers;
  }

  /** {@code table} has the methods of the target with this layer on it. */
  record Planned(LayerPlan plan, MethodTable table, Class<?> code) {}
}
