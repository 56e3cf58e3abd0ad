package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.GenericBindings;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Matches a mixin's members to a target class's methods, checks the rules, and produces a {@link
 * LayerPlan}.
 */
public final class LayerPlanner {
  /** Where the layer goes. */
  public enum Placement {
    LOAD_TIME,
    CLASS,
    OBJECT
  }

  private final MethodTable target;
  private final MixinInfo mixin;
  private final MixinInclusion inclusion;
  private final Placement scope;
  private final Problems problems;
  private final List<LayerPlan.Provided> methods = new ArrayList<>();
  private final List<MethodSlot> additions = new ArrayList<>();

  LayerPlanner(
      MethodTable target,
      MixinInfo mixin,
      MixinInclusion inclusion,
      Placement scope,
      Problems problems) {
    this.target = target;
    this.mixin = mixin;
    this.inclusion = inclusion;
    this.scope = scope;
    this.problems = problems;
  }

  /**
   * Plans a mixin that is applied at run time. {@code target} is the method table of the target
   * class.
   */
  public static LayerPlan mixin(
      MethodTable target,
      ClassPool pool,
      MixinInclusion inclusion,
      Placement scope,
      Problems problems) {
    MixinInfo mixin = MixinInfo.of(pool, inclusion.name());
    MethodTable seen = mixin.methodsAsNamed(target);
    LayerPlanner planner = new LayerPlanner(seen, mixin, inclusion, scope, problems);
    LayerPlan layer = planner.planMethods();
    CallbackRules.checkInitsFit(layer, target, scope, problems);
    return planner.finish(layer, seen.with(layer.additions()));
  }

  public static LayerPlan interceptor(
      MethodTable target, String pattern, Placement scope, Problems problems) {
    List<Advice> advice =
        new AdviceRules(target, target.pool(), scope, problems).matchInterceptor(pattern);
    return new LayerPlan(
        null, null, target.pool(), List.of(), advice, List.of(), List.of(), List.of());
  }

  /** Plans the layer's methods and interfaces. This first phase needs only the layers beneath. */
  LayerPlan planMethods() {
    if (!new TypeHierarchy(target.pool())
        .isSubtype(target.owner().name(), mixin.target().getInternalName())) {
      throw Problems.error(
          Types.spell(mixin.name())
              + " is a mixin for "
              + mixin.target().getClassName()
              + ", and "
              + targetName()
              + " is not one.",
          mixin.info().place(),
          "Apply it to a subtype of " + Types.spell(mixin.target()) + ", or change its T.");
    }
    MixinAttributeRules.checkTarget(mixin, target, scope);
    for (MethodSlot method : mixin.methods()) {
      String name = inclusion.nameOf(method.top());
      if (method.implemented() && !name.isEmpty()) {
        plan(method.renamed(name), method.top());
      }
    }
    List<String> interfaces = planInterfaces();
    return new LayerPlan(
        mixin.info(),
        mixin,
        mixin.pool(),
        List.copyOf(methods),
        List.of(),
        CallbackRules.inits(mixin.callbacks()),
        List.copyOf(additions),
        interfaces);
  }

  /**
   * Checks shadows and {@code _super} calls, and matches advice. This second phase needs the
   * class's complete method table.
   */
  LayerPlan finish(LayerPlan layer, MethodTable whole) {
    ShadowRules.check(mixin, mixin.methodsAsNamed(whole), problems);
    for (SuperCall call : mixin.superCalls()) {
      SuperRules.checkFit(call, target, layer, problems);
    }
    List<MethodInfo> taken = new ArrayList<>();
    for (MethodInfo callback : mixin.callbacks()) {
      if (inclusion.takes(callback)) {
        taken.add(callback);
      }
    }
    LayerPlan finished =
        layer.withAdvice(new AdviceRules(whole, mixin.pool(), scope, problems).match(taken));
    for (MethodSlot slot : finished.touched()) {
      if (slot.isStatic() && scope == Placement.OBJECT) {
        problems.add(
            slot.spell() + " is static, so it belongs to no single object.",
            mixin.info().place(),
            "Use Prototypes.reopen on the class.");
      } else if (slot.isStatic()) {
        EclipseRules.checkStaticCalls(mixin, slot, problems);
      }
    }
    return finished;
  }

  private void plan(MethodSlot method, MethodInfo written) {
    MethodSlot existing = target.find(method);
    if (existing == null && scope == Placement.OBJECT && !method.isStatic()) {
      existing = withTypeArguments(method);
    }
    if (written.is(ACC_STATIC) && !written.has(ApiNames.STATIC)) {
      problems.add(
          written.spell() + " is public and static, but not @Static.",
          written.place(),
          "Add @Static to override the target's static method, or make it non-public as a helper.");
    } else if (existing == null ? mayAdd(method) : mayOverride(method, existing)) {
      methods.add(
          new LayerPlan.Provided(
              existing == null ? method : existing.merge(method, true), written));
      additions.add(method);
    }
  }

  /**
   * Finds the overridden slot using the type arguments of the mixin's target. One object may be a
   * {@code Box<String>} although its class is just {@code Box<T>}.
   */
  private @Nullable MethodSlot withTypeArguments(MethodSlot method) {
    GenericBindings generics =
        GenericBindings.ofFirstArgument(mixin.pool(), mixin.name(), ApiNames.MIXIN);
    for (MethodSlot slot : target.named(method.name())) {
      if (!slot.isStatic()
          && method
              .forms()
              .contains(Types.form(List.of(generics.typeOf(slot.top()).getArgumentTypes())))) {
        return slot;
      }
    }
    return null;
  }

  private boolean mayAdd(MethodSlot method) {
    MethodInfo written = method.top();
    for (MethodSlot other : target.named(method.name())) {
      if (other.hasResultOverload() && !Collections.disjoint(other.forms(), method.forms())) {
        problems.add(
            written.spell()
                + " could override any of "
                + MethodSlot.spell(target.named(method.name()))
                + " in "
                + targetName()
                + ".",
            written.place(),
            "Return exactly the type of the one that you mean.");
        return false;
      }
      if (!Collections.disjoint(other.forms(), method.forms())) {
        problems.add(
            other.qualified() + (other.isStatic() ? " is static." : " is not static."),
            written.place(),
            other.isStatic() ? "Add @Static." : "Remove @Static.");
        return false;
      }
    }
    if (written.has(ApiNames.ADDS)
        || inclusion.names().containsValue(method.name())
        || MethodTable.first(mixin.contracts(), method) != null) {
      return true;
    }
    problems.add(
        written.spell() + " overrides nothing in " + targetName() + ".",
        written.place(),
        target.suggest(method.name())
            + "For a new method, add @Adds; for a helper, make it non-public.");
    return false;
  }

  /** Applies {@code onConflict} to a mixin's method that the target has already. */
  private boolean mayStackOn(MethodSlot existing, MethodInfo written) {
    return switch (inclusion.onConflict()) {
      case STACK -> true;
      case KEEP -> false;
      case FAIL -> {
        problems.add(
            targetName() + " already has " + existing.qualified() + ", and onConflict is FAIL.",
            written.place(),
            "Rename one, leave it out with only, or choose STACK or KEEP.");
        yield false;
      }
    };
  }

  private boolean mayOverride(MethodSlot method, MethodSlot existing) {
    MethodInfo written = method.top();
    if (existing.implemented() && !mayStackOn(existing, written)) {
      return false;
    }
    if (!LayerPlacementRules.isUnguarded(existing, written.place(), problems)
        || !LayerPlacementRules.isCalled(existing, written.place(), problems)) {
      return false;
    }
    Type mine = method.type().getReturnType();
    Type theirs = existing.type().getReturnType();
    boolean references = mine.getSort() >= Type.ARRAY && theirs.getSort() >= Type.ARRAY;
    if (references ? !mayReturn(method, theirs) : !mine.equals(theirs)) {
      problems.add(
          written.spell()
              + " returns "
              + Types.spell(mine)
              + ", but "
              + existing.qualified()
              + " returns "
              + Types.spell(theirs)
              + ".",
          written.place(),
          "Return " + Types.spell(theirs) + ".");
      return false;
    }
    return scope == Placement.LOAD_TIME
        ? LayerPlacementRules.isNotInheritedStatic(target, existing, written.place(), problems)
        : LayerPlacementRules.canTakeLayerAbove(target, existing, written.place(), problems);
  }

  /**
   * Whether the mixin's return type is acceptable. A wider type, which is then cast, is allowed if
   * the mixin cannot know or name the real one.
   */
  private boolean mayReturn(MethodSlot method, Type theirs) {
    TypeHierarchy hierarchy = new TypeHierarchy(mixin.pool());
    Type mine = method.type().getReturnType();
    String named = mixin.target().getInternalName();
    // The target itself may still be being planned, so use its table as compiled.
    MethodTable ofT =
        named.equals(target.owner().name())
            ? MethodTable.compiled(target.pool(), named)
            : ClassPlan.of(target.pool(), named).table();
    MethodSlot inT = ofT.find(method);
    Type known = inT == null ? Types.OBJECT : inT.top().returnType();
    ClassInfo result =
        known.getSort() == Type.OBJECT ? mixin.pool().find(known.getInternalName()) : null;
    boolean canName = result != null && result.is(ACC_PUBLIC);
    return hierarchy.mayConvert(mine, theirs) && (!canName || hierarchy.isSubtype(mine, known));
  }

  /**
   * Returns the mixin's interfaces that the target gains. One is left out if the target implements
   * it already, or if {@code only} or a {@code @Take} has left the target without one of its
   * methods.
   */
  private List<String> planInterfaces() {
    MethodTable table = target.with(additions);
    TypeHierarchy hierarchy = new TypeHierarchy(mixin.pool());
    List<String> taken = new ArrayList<>();
    for (String name : mixin.interfaces()) {
      List<MethodSlot> contracts = new ArrayList<>();
      boolean fulfilled = true;
      for (MethodSlot contract : mixin.contracts()) {
        if (hierarchy.isSubtype(name, contract.top().owner())) {
          contracts.add(contract);
          MethodSlot written = MethodTable.first(mixin.methods(), contract);
          fulfilled &= table.find(contract) != null || written == null || !written.implemented();
        }
      }
      if (fulfilled && !new TypeHierarchy(target.pool()).isSubtype(target.owner().name(), name)) {
        taken.add(name);
        planContracts(contracts, table);
      }
    }
    return List.copyOf(taken);
  }

  private void planContracts(List<MethodSlot> contracts, MethodTable table) {
    for (MethodSlot contract : contracts) {
      MethodSlot existing = table.find(contract);
      boolean isNew = existing == null && MethodTable.first(additions, contract) == null;
      if (scope != Placement.LOAD_TIME) {
        // A loaded class cannot gain the interface, so the layer itself provides its default
        // methods.
        if (isNew && contract.implemented()) {
          methods.add(new LayerPlan.Provided(contract, contract.top()));
          additions.add(contract);
        }
      } else if (existing != null && competesAsDefault(contract, existing)) {
        methods.add(new LayerPlan.Provided(existing, contract.top()));
        additions.add(contract);
      } else if (existing != null || contract.implemented()) {
        additions.add(contract);
      }
    }
  }

  /**
   * Whether two unrelated default methods collide. The JVM would refuse to choose, so the stack
   * puts the mixin's on top.
   */
  private boolean competesAsDefault(MethodSlot contract, MethodSlot existing) {
    boolean competes =
        contract.implemented()
            && existing.implemented()
            && existing.declaredBy(contract.top().owner()) == null
            && MethodTable.first(additions, contract) == null;
    for (MethodInfo declaration : existing.declarations()) {
      competes &= existing.pool().get(declaration.owner()).isInterface();
    }
    return competes;
  }

  private String targetName() {
    return Types.spell(target.owner().name());
  }
}
