package io.protoweave.internal.transform;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.LayerPlanner;
import io.protoweave.internal.transform.plan.LayerPlanner.Placement;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.MixinInclusion;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ClassPools;
import io.protoweave.internal.transform.read.MixinContributor;
import io.protoweave.internal.transform.weave.Weaver;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The tests' one way into the weaver, so that a change to its entry points touches only this file.
 * Fixtures are ordinary classes of the tests. No agent runs, so the weaver sees them as compiled.
 */
public final class WeaverDriver {
  private static final ClassPools POOLS = new ClassPools(MixinContributor.NONE);

  private WeaverDriver() {}

  /** Plans a class as it would load. */
  public static ClassPlan planOf(Class<?> type) {
    return ClassPlan.of(poolOf(type), Types.nameOf(type));
  }

  /** Reads a mixin, without a target. */
  public static MixinInfo mixinOf(Class<?> mixin) {
    return MixinInfo.of(poolOf(mixin), Types.nameOf(mixin));
  }

  /** Plans a mixin as {@code Prototypes.reopen} would, and returns its own layer. */
  public static LayerPlan layerOf(Class<?> target, Class<?> mixin) {
    return layerOf(target, mixin, Placement.CLASS);
  }

  /** Plans a mixin as {@code Prototypes.mixin} would for one object of the target. */
  public static LayerPlan objectLayerOf(Class<?> target, Class<?> mixin) {
    return layerOf(target, mixin, Placement.OBJECT);
  }

  private static LayerPlan layerOf(Class<?> target, Class<?> mixin, Placement placement) {
    Problems problems = new Problems();
    ClassPool pool = poolOf(mixin);
    MethodTable table = planOf(target).table();
    List<LayerPlan> layers = new ArrayList<>();
    for (MixinInclusion inclusion : MixinInclusion.ofMixin(pool, Types.nameOf(mixin), problems)) {
      layers.add(0, LayerPlanner.mixin(table, pool, inclusion, placement, problems));
      table = table.with(layers.get(0).additions());
    }
    problems.throwIfAny();
    return layers.get(0);
  }

  /** Plans an interceptor on a class. */
  public static LayerPlan interceptorOf(Class<?> target, String pattern) {
    Problems problems = new Problems();
    LayerPlan layer =
        LayerPlanner.interceptor(planOf(target).table(), pattern, Placement.CLASS, problems);
    problems.throwIfAny();
    return layer;
  }

  /** Returns the names of a layer's advice methods on one method, outermost first. */
  public static List<String> adviceOn(LayerPlan layer, String method) {
    return layer.advice().stream()
        .filter(advice -> advice.slot().spell().equals(method))
        .map(advice -> advice.method().name())
        .toList();
  }

  /** Weaves a class as a loader defines it. Returns null if it needs no change. */
  public static byte @Nullable [] define(ClassLoader loader, byte[] bytes) {
    return Weaver.define(POOLS.of(loader), bytes, false, false).bytes();
  }

  /** Returns what the user is told as a class loads. */
  public static List<String> messagesOf(Class<?> type) {
    ClassPool pool = poolOf(type);
    return Weaver.define(pool, pool.bytes(Types.nameOf(type)), false, false).messages();
  }

  public static ClassPool poolOf(Class<?> type) {
    return POOLS.of(type.getClassLoader());
  }
}
