package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MarkedClassExpander;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out the load-time layers of one class. */
final class ClassPlanner {
  private final ClassPool pool;
  private final ClassInfo info;
  private final Problems problems = new Problems();
  private final List<MethodSlot> additions = new ArrayList<>();
  private @Nullable ClassPlan parent;

  ClassPlanner(ClassPool pool, String name) {
    this.pool = pool;
    this.info = pool.get(name);
  }

  ClassPlan plan() {
    MethodTable table = MethodTable.compiled(pool, info.name());
    String superName = info.superName();
    if (superName != null && pool.kind(superName) == ClassKind.MARKED) {
      parent = ClassPlan.of(pool, superName);
      additions.addAll(parent.additions());
    }
    if (!isMarked(pool, info)) {
      return new ClassPlan(
          info,
          false,
          table.with(additions),
          declared(info, List.of(), List.of()),
          List.of(),
          List.copyOf(additions));
    }
    checkDeclarations();
    if (info.isInterface()) {
      problems.throwIfAny();
      return new ClassPlan(
          info, true, table, declared(info, List.of(), List.of()), List.of(), List.of());
    }

    return planLayers(table.with(additions));
  }

  /**
   * Whether a class gets load-time layers. Proxies and mocks do not, because they only forward or
   * stub a marker's methods. A generated proxy is recognised by overriding even {@code _super} and
   * {@code _state}.
   */
  static boolean isMarked(ClassPool pool, ClassInfo info) {
    return pool.kind(info.name()) == ClassKind.MARKED
        && !ApiNames.owns(info.name())
        && !"java/lang/reflect/Proxy".equals(info.superName())
        && !isMockitoMock(info)
        && (info.method(ApiNames.SUPER + ApiNames.SUPER_DESCRIPTOR) == null
            || info.method(ApiNames.STATE + ApiNames.STATE_DESCRIPTOR) == null);
  }

  private static boolean isMockitoMock(ClassInfo info) {
    for (String name : info.interfaces()) {
      if (name.startsWith("org/mockito/") && name.endsWith("/MockAccess")) {
        return true;
      }
    }
    return false;
  }

  private ClassPlan planLayers(MethodTable inherited) {
    MethodTable table = inherited;
    List<LayerPlan> layers = new ArrayList<>();
    List<@Nullable LayerPlanner> planners = new ArrayList<>();
    for (MixinInclusion inclusion : MixinInclusion.ofClass(pool, info, problems)) {
      ClassInfo source = pool.get(inclusion.name());
      LayerPlanner planner =
          source.isInterface()
              ? null
              : new LayerPlanner(
                  table,
                  MixinInfo.of(pool, source.name()),
                  inclusion,
                  LayerPlanner.Placement.LOAD_TIME,
                  problems);
      LayerPlan layer = planner == null ? marker(source, table) : planner.planMethods();
      layers.add(0, layer);
      planners.add(0, planner);
      additions.addAll(layer.additions());
      table = table.with(layer.additions());
    }
    for (int i = 0; i < layers.size(); i++) {
      LayerPlan layer = layers.get(i);
      LayerPlanner planner = planners.get(i);
      layers.set(
          i,
          planner == null
              ? layer.withAdvice(advice(requireNonNull(layer.source()), table))
              : planner.finish(layer, table));
      checkInterfaces(layer);
      if (MarkedClassExpander.optsOut(info, "advice")) {
        layers.set(i, layers.get(i).withAdvice(List.of()));
      }
    }
    AddedMemberRules.check(table, additions, problems);
    LayerPlan own = declared(info, List.of(), advice(info, table));
    ClassPlan plan =
        new ClassPlan(info, true, table, own, List.copyOf(layers), List.copyOf(additions));
    for (LayerPlan layer : plan.allLayers()) {
      CallbackRules.checkInitsFit(layer, table, LayerPlanner.Placement.LOAD_TIME, problems);
    }
    MixinAttributeRules.checkClass(plan, problems);
    problems.throwIfAny();
    return plan;
  }

  private LayerPlan marker(ClassInfo marker, MethodTable table) {
    List<LayerPlan.Provided> methods = new ArrayList<>();
    for (MethodInfo method : ClassPlan.of(pool, marker.name()).info().methods()) {
      if (method.isWritten() && !method.is(ACC_ABSTRACT | ACC_STATIC | ACC_PRIVATE)) {
        for (MethodSlot slot : table.named(method.name())) {
          MethodInfo declared = slot.declaredBy(marker.name());
          if (declared != null && declared.isSame(method)) {
            methods.add(new LayerPlan.Provided(slot, method));
            checkGuard(slot, method);
          }
        }
      }
    }
    return declared(marker, methods, List.of());
  }

  /** Checks {@code @Guarded}, since a marker's method goes above those that the class inherits. */
  private void checkGuard(MethodSlot slot, MethodInfo ofMarker) {
    ClassInfo declarer = pool.get(slot.top().owner());
    if (!declarer.isInterface() && !declarer.name().equals(info.name())) {
      LayerPlacementRules.isUnguarded(slot, ofMarker.place(), problems);
    }
  }

  private LayerPlan declared(
      ClassInfo source, List<LayerPlan.Provided> methods, List<Advice> advice) {
    List<MethodInfo> inits = CallbackRules.inits(written(source));
    boolean runs = isMarked(pool, info) && !info.isInterface();
    return new LayerPlan(
        source,
        null,
        pool,
        List.copyOf(methods),
        advice,
        runs ? inits : List.of(),
        List.of(),
        List.of());
  }

  /**
   * Returns a type's advice, leaving out repeats. Advice methods are called virtually, so if an
   * override repeats the annotation, the inherited advice already runs the override.
   */
  private List<Advice> advice(ClassInfo source, MethodTable table) {
    List<Advice> kept = new ArrayList<>();
    for (Advice advice :
        new AdviceRules(table, pool, LayerPlanner.Placement.LOAD_TIME, problems)
            .match(written(source))) {
      if (!isRepeated(advice, table)) {
        kept.add(advice);
      }
    }
    return List.copyOf(kept);
  }

  private boolean isRepeated(Advice advice, MethodTable table) {
    MethodInfo method = requireNonNull(advice.method());
    MethodSlot slot = table.find(method.name(), method.descriptor(), false);
    if (slot == null || method.is(ACC_PRIVATE | ACC_STATIC)) {
      return false;
    }
    if (!slot.top().isSame(method) && slot.top().has(advice.kind().descriptor())) {
      return true;
    }
    if (advice.slot().declaredBy(info.name()) != null) {
      return false;
    }
    for (ClassPlan above = parent; above != null; above = above.markedParent()) {
      for (LayerPlan layer : above.allLayers()) {
        for (Advice other : layer.adviceFor(advice.slot())) {
          if (layer.mixin() == null && isOverriddenBy(other, advice, slot)) {
            return true;
          }
        }
      }
      if (advice.slot().declaredBy(above.info().name()) != null) {
        break;
      }
    }
    return false;
  }

  /**
   * Whether the subclass's advice ({@code lower}) overrides the superclass's ({@code upper}).
   * {@code adviceMethod} is the slot of the subclass's advice method.
   */
  private static boolean isOverriddenBy(Advice upper, Advice lower, MethodSlot adviceMethod) {
    return upper.isSameCode(lower)
        && adviceMethod.declaredBy(requireNonNull(upper.method()).owner()) != null;
  }

  private static List<MethodInfo> written(ClassInfo type) {
    List<MethodInfo> written = new ArrayList<>();
    for (MethodInfo method : type.methods()) {
      if (method.isWritten()) {
        written.add(method);
      }
    }
    return written;
  }

  private void checkDeclarations() {
    ManagedFields.checkDelegating(pool, info, problems);
    AttributeRules.check(pool, info, problems);
    for (MethodInfo method : written(info)) {
      CallbackRules.check(pool, method, problems);
      if (method.has(ApiNames.SHADOW)
          || method.has(ApiNames.ADDS)
          || (method.has(ApiNames.STATIC) && !method.is(ACC_STATIC))) {
        problems.add(
            "@Shadow, @Adds and @Static belong in a class that extends Mixin.",
            method.place(),
            "Remove the annotation, or move the method into a mixin and add @With.");
      }
      if (method.key().equals(ApiNames.SUPER + ApiNames.SUPER_DESCRIPTOR)
          || method.key().equals(ApiNames.STATE + ApiNames.STATE_DESCRIPTOR)) {
        problems.add(
            method.name() + " is provided by the agent, and cannot be overridden.",
            method.place(),
            "Rename the method.");
      }
    }
  }

  private void checkInterfaces(LayerPlan layer) {
    for (String name : layer.interfaces()) {
      if (!new AccessRules(pool).canAccess(info.name(), pool.get(name))) {
        problems.add(
            layer.spell()
                + " brings the interface "
                + Types.spell(name)
                + ", which this class cannot access.",
            info.place(),
            "Make the interface public.");
      }
    }
  }
}
