package io.protoweave.internal.runtime.patch;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.stack.AddedOverride;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.LayerPlanner;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.MixinInclusion;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A mixin or an interceptor, as passed to the api, or an {@link AddedOverride} in the place of the
 * interceptor.
 *
 * @param code the mixin class, or the caller's copy of the {@code Interceptor} interface
 * @param pattern the method name pattern of an interceptor, or null for a mixin
 */
public record LayerSource(Class<?> code, @Nullable String pattern, @Nullable Object interceptor) {
  public static LayerSource mixin(Class<?> mixin) {
    return new LayerSource(mixin, null, null);
  }

  public static LayerSource override(Class<?> type, AddedOverride override) {
    return new LayerSource(type, null, override);
  }

  /** Plans the layers, lowest first. A mixin's {@code @With} adds further layers beneath it. */
  List<Planned> plan(MethodTable target, LayerPlanner.Placement scope, Problems problems) {
    if (interceptor instanceof AddedOverride override) {
      MethodSlot slot = target.containing(override.displaced());
      slot =
          slot != null
              ? slot
              : requireNonNull(
                  target.find(override.method().name(), override.method().descriptor(), false));
      List<LayerPlan.Provided> methods = List.of(new LayerPlan.Provided(slot, override.method()));
      return List.of(
          new Planned(
              new LayerPlan(
                  target.owner(),
                  null,
                  target.pool(),
                  methods,
                  List.of(),
                  List.of(),
                  List.of(),
                  List.of()),
              target,
              code));
    }
    if (pattern != null) {
      return List.of(
          new Planned(LayerPlanner.interceptor(target, pattern, scope, problems), target, code));
    }
    ClassPool pool = Jvm.pools().of(code.getClassLoader());
    MixinClass.of(code);
    List<Planned> layers = new ArrayList<>();
    MethodTable table = target;
    for (MixinInclusion inclusion : MixinInclusion.ofMixin(pool, Types.nameOf(code), problems)) {
      LayerPlan plan = LayerPlanner.mixin(table, pool, inclusion, scope, problems);
      table = table.with(plan.additions());
      layers.add(
          new Planned(plan, table, MemberHandles.load(inclusion.name(), code.getClassLoader())));
    }
    return layers;
  }

  /**
   * A planned layer. {@code table} holds the target's methods, including those that this layer
   * adds.
   */
  record Planned(LayerPlan plan, MethodTable table, Class<?> code) {}
}
