package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.V1_8;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * How a marked class runs its load-time layers on one method: with direct calls that are written
 * into the method, or through a hook.
 *
 * @param form the hook that these layers need. A method with direct calls gets it in their place,
 *     once a patch needs a hook there
 * @param direct the advice that the method calls directly, outermost first; empty if it has a hook
 */
public record LoadTimeStack(HookForm form, List<Advice> direct) {
  /** Plans one of the methods in {@link ClassPlan#layered}. */
  public static LoadTimeStack of(ClassPlan plan, MethodSlot slot) {
    MethodInfo own = slot.declaredBy(plan.info().name());
    boolean hasBody = own != null && !own.is(ACC_ABSTRACT);
    boolean isPlain =
        !slot.isDispatcher()
            && slot.declarationWith(ApiNames.FOLD) == null
            && !plan.followsFromAncestors(slot);
    HookForm form = hasBody && isPlain ? HookRules.leastForm(slot.top()) : HookForm.WRAPPING;
    boolean isDirect =
        isPlain
            && (hasBody || isReachedBySuper(plan, slot.top()))
            && HookRules.hasFewParameters(slot.top())
            && !slot.top().descriptor().endsWith(KotlinMethod.SUSPEND_SUFFIX);
    List<Advice> advice = new ArrayList<>();
    for (LayerPlan layer : plan.allLayers()) {
      isDirect &= hasBody || layer.methodFor(slot) == null;
      for (Advice each : layer.adviceFor(slot)) {
        advice.add(each);
        form = form.and(each.hookForm());
        isDirect &= layer.mixin() == null && isCallable(plan, each, slot.top());
      }
    }
    return new LoadTimeStack(form, isDirect ? List.copyOf(advice) : List.of());
  }

  /**
   * Whether {@code _super(..)} in a method of a marked class means the same as {@code super.m(..)},
   * now and under any patch, if it passes values of exactly the method's parameter types.
   */
  public static boolean isSuperclassBeneath(ClassPlan plan, MethodInfo own) {
    MethodSlot slot = plan.table().containing(own);
    if (!plan.marked()
        || slot == null
        || slot.isDispatcher()
        || slot.declarationWith(ApiNames.FOLD) != null) {
      return false;
    }
    for (LayerPlan layer : plan.layers()) {
      if (layer.methodFor(slot) != null) {
        return false;
      }
    }
    List<MethodInfo> declarations = slot.declarations();
    return declarations.size() > 1
        && declarations.get(1).descriptor().equals(own.descriptor())
        && isReachedBySuper(plan, declarations.get(1));
  }

  /**
   * Whether the class keeps a private copy of an entry's {@code super.m(..)}. An unmarked
   * superclass has no copy of its body, and only a subclass's own code can call that body without a
   * method handle.
   */
  public static boolean copiesSuperCall(ClassPlan plan, MethodSlot entry) {
    ClassPool pool = plan.table().pool();
    MethodInfo inherited =
        new TypeHierarchy(pool).method(requireNonNull(plan.info().superName()), entry.top().key());
    return inherited != null
        && !entry.isStatic()
        && !inherited.is(ACC_ABSTRACT | ACC_STATIC)
        && !inherited.name().equals("clone")
        && pool.kind(inherited.owner()) == ClassKind.PLAIN
        && !pool.get(inherited.owner()).isInterface()
        && new AccessRules(pool).inherits(plan.info().name(), inherited)
        && HookRules.hasFewParameters(inherited)
        && of(plan, entry).form().wraps()
        && of(plan, entry).direct().isEmpty();
  }

  /** Returns the same layers, to be run through a hook. */
  public LoadTimeStack throughHook() {
    return new LoadTimeStack(form, List.of());
  }

  /**
   * Whether {@code super.m(..)} runs this inherited method with all the layers on it. It does not
   * for a method of an interface or of {@code Object}, on which a patch of a marker may come in
   * between.
   */
  private static boolean isReachedBySuper(ClassPlan plan, MethodInfo top) {
    ClassPool pool = plan.table().pool();
    String superName = plan.info().superName();
    if (superName == null
        || plan.info().isInterface()
        || top.is(ACC_ABSTRACT | ACC_STATIC)
        || top.owner().equals(Types.OBJECT_NAME)
        || pool.get(top.owner()).isInterface()) {
      return false;
    }
    // The JVM would stop at a nearer method of the same name, even one that it may not call.
    MethodInfo resolved = new TypeHierarchy(pool).method(superName, top.key());
    return resolved != null
        && resolved.isSame(top)
        && new AccessRules(pool).inherits(plan.info().name(), top);
  }

  /**
   * Whether the class's code may call the advice, and no conversion is needed that could fail. The
   * errors of such a conversion come from the run time.
   */
  private static boolean isCallable(ClassPlan plan, Advice advice, MethodInfo advised) {
    MethodInfo method = requireNonNull(advice.method());
    if (advice.hookForm().wraps() || !isAccessible(plan, method)) {
      return false;
    }
    List<Type> offered = new ArrayList<>(advised.parameters());
    if (advice.takesResult()) {
      offered.add(0, advised.returnType());
    }
    List<Type> taken = method.parameters();
    for (int i = 0; i < taken.size(); i++) {
      if (Types.isPrimitive(taken.get(i)) && !Types.isPrimitive(offered.get(i))) {
        return false;
      }
    }
    Type returned = method.returnType();
    return Types.isVoid(returned)
        || (returned.equals(advised.returnType())
            && returned.equals(advice.slot().type().getReturnType()));
  }

  private static boolean isAccessible(ClassPlan plan, MethodInfo method) {
    String user = plan.info().name();
    ClassPool pool = plan.table().pool();
    if (method.owner().equals(user)) {
      return true;
    }
    AccessRules rules = new AccessRules(pool);
    // A class file from before Java 8 cannot call an interface's static method.
    boolean accessible =
        method.is(ACC_PUBLIC)
            && rules.canAccess(user, pool.get(method.owner()))
            && (!method.is(ACC_STATIC) || plan.info().version() >= V1_8);
    for (Type parameter : method.parameters()) {
      Type element = parameter.getSort() == Type.ARRAY ? parameter.getElementType() : parameter;
      if (element.getSort() == Type.OBJECT && !Types.isJdk(element.getInternalName())) {
        ClassInfo type = pool.find(element.getInternalName());
        accessible &= type != null && rules.canAccess(user, type);
      }
    }
    return accessible;
  }
}
