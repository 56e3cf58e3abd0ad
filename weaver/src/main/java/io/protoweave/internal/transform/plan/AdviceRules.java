package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Checks advice, and finds the methods to which it applies. */
final class AdviceRules {
  private final MethodTable target;
  private final TypeHierarchy hierarchy;
  private final LayerPlanner.Placement scope;
  private final Problems problems;

  /** {@code pool} is that of the advice, whose parameter types it knows. */
  AdviceRules(MethodTable target, ClassPool pool, LayerPlanner.Placement scope, Problems problems) {
    this.scope = scope;
    this.target = target;
    this.hierarchy = new TypeHierarchy(pool);
    this.problems = problems;
  }

  /**
   * Returns the advice of one class, outermost first. Before and around advice start in the order
   * written. After advice runs in the order written too, so it is nested in reverse, around the
   * rest.
   */
  List<Advice> match(List<MethodInfo> methods) {
    List<Advice> afters = new ArrayList<>();
    List<Advice> others = new ArrayList<>();
    for (MethodInfo method : methods) {
      for (Advice.Position position : Advice.Position.values()) {
        if (method.has(position.descriptor) && isWellFormed(method, position)) {
          List<Advice> matched = match(method, position);
          if (position == Advice.Position.AFTER) {
            afters.addAll(0, matched);
          } else {
            others.addAll(matched);
          }
        }
      }
    }
    afters.addAll(others);
    return afters;
  }

  /** An object's own interceptor cannot reach static methods. */
  List<Advice> matchInterceptor(String pattern) {
    boolean onObject = scope == LayerPlanner.Placement.OBJECT;
    String place = "the interceptor on \"" + pattern + "\"";
    List<Advice> matched = new ArrayList<>();
    List<MethodSlot> named = named(pattern, null);
    List<MethodSlot> fitting = new ArrayList<>();
    for (MethodSlot slot : named) {
      if (!(onObject && slot.isStatic())) {
        fitting.add(slot);
      }
    }
    for (MethodSlot slot : advisable(fitting, pattern, Advice.Position.AROUND, place)) {
      matched.add(new Advice(Advice.Position.AROUND, null, 0, slot));
    }
    if (named.isEmpty()) {
      reportNoMatch("An interceptor", pattern, place, "");
    } else if (fitting.isEmpty()) {
      problems.add(
          named.get(0).qualified() + " is static, so it belongs to no single object.",
          place,
          "Use Prototypes.reopen on the class.");
    }
    return reachable(matched, place);
  }

  private List<Advice> match(MethodInfo method, Advice.Position position) {
    List<Advice> matched = new ArrayList<>();
    List<String> patterns = method.annotations().element(position.descriptor, "value");
    boolean optional =
        method.annotations().element(position.descriptor, "optional").contains("true");
    if (patterns.isEmpty() && !optional) {
      problems.add(position.spelled + " names no method.", method.place(), "Name at least one.");
    }
    List<MethodSlot> taken = new ArrayList<>();
    for (String pattern : patterns) {
      List<MethodSlot> named = named(pattern, method);
      List<MethodSlot> fitting = new ArrayList<>();
      for (MethodSlot slot : named) {
        if (fits(method, position, slot)) {
          fitting.add(slot);
        }
      }
      for (MethodSlot slot : advisable(fitting, pattern, position, method.place())) {
        if (MethodTable.first(taken, slot) == null) {
          taken.add(slot);
          matched.add(new Advice(position, method, leading(method, position).size(), slot));
        }
      }
      if (named.isEmpty() && !optional) {
        reportNoMatch(position.spelled, pattern, method.place(), ", or add optional = true");
      } else if (fitting.isEmpty() && !optional) {
        reportNoFit(method, position, named);
      }
    }
    return reachable(matched, method.place());
  }

  /**
   * Drops the methods on which advice would run twice, and refuses those where it would run
   * wrongly.
   */
  private List<MethodSlot> advisable(
      List<MethodSlot> fitting, String pattern, Advice.Position position, String place) {
    List<MethodSlot> kept = new ArrayList<>();
    for (MethodSlot slot : fitting) {
      if (position == Advice.Position.AFTER && LayerPlacementRules.isSuspending(slot)) {
        problems.add(
            slot.qualified()
                + " is a suspend function, so @After advice would run when it first suspends, before it has a result.",
            place,
            "Name other methods, or use @Around and pass proceed(..) a Continuation of your own, which gets the result.");
      } else if ((LayerPlacementRules.kotlin(slot) == null
              || !KotlinRules.leadsToAnyOf(slot, fitting))
          && (pattern.contains("*") || LayerPlacementRules.isCalled(slot, place, problems))) {
        kept.add(slot);
      }
    }
    return kept;
  }

  /** Drops what could never run, which is an error unless another overload is left. */
  private List<Advice> reachable(List<Advice> matched, String place) {
    List<Advice> kept = new ArrayList<>();
    for (Advice advice : matched) {
      boolean overloaded = false;
      for (Advice other : matched) {
        overloaded |=
            other.slot().implemented() && other.slot().name().equals(advice.slot().name());
      }
      boolean waitsForSubclass =
          scope == LayerPlanner.Placement.LOAD_TIME && !advice.slot().implemented();
      if (isGuardedFrom(advice.slot(), advice.method())) {
        LayerPlacementRules.isUnguarded(advice.slot(), place, problems);
      } else if (waitsForSubclass
          || ((advice.slot().implemented() || !overloaded)
              && LayerPlacementRules.canTakeLayerAbove(target, advice.slot(), place, problems))) {
        kept.add(advice);
      }
    }
    return kept;
  }

  /** A guard lets in the advice of the class that set it. */
  private static boolean isGuardedFrom(MethodSlot slot, @Nullable MethodInfo advice) {
    return slot.top().has(ApiNames.GUARDED)
        && (advice == null || !advice.owner().equals(slot.top().owner()));
  }

  private List<MethodSlot> withName(String name) {
    boolean reachesAncestors =
        scope != LayerPlanner.Placement.LOAD_TIME && target.named(name).isEmpty();
    List<MethodSlot> named =
        new ArrayList<>(reachesAncestors ? target.namedOrConcealed(name) : target.named(name));
    // A superclass's static method is no overload of the class's own in any way that a layer
    // sees.
    String owner = target.owner().name();
    if (named.size() > 1 && named.stream().anyMatch(slot -> slot.declaredBy(owner) != null)) {
      named.removeIf(slot -> slot.isStatic() && LayerPlacementRules.isInherited(target, slot));
    }
    for (MethodSlot slot : target.all()) {
      if (name.equals(kotlinName(slot)) && !name.equals(slot.name())) {
        named.add(slot);
      }
    }
    return named;
  }

  private List<MethodSlot> named(String pattern, @Nullable MethodInfo advice) {
    if (!pattern.contains("*")) {
      return withName(pattern);
    }
    List<MethodSlot> found = new ArrayList<>();
    for (MethodSlot slot : target.all()) {
      MethodInfo own = slot.declaredBy(target.owner().name());
      if (own != null
          && own.isWritten()
          && !own.is(ACC_PRIVATE | ACC_STATIC | ACC_ABSTRACT | ACC_NATIVE)
          && slot.declarations().stream().noneMatch(MethodInfo::isCallback)
          && !isGuardedFrom(slot, advice)
          && (matches(pattern, slot.name()) || matches(pattern, kotlinName(slot)))) {
        found.add(slot);
      }
    }
    return found;
  }

  /**
   * Returns a method's name without the suffix that Kotlin may have added. A value class's
   * functions have gained a parameter too, so they go by their compiled names.
   */
  private static String kotlinName(MethodSlot slot) {
    KotlinMethod method = LayerPlacementRules.kotlin(slot);
    return method == null || method.form() == KotlinMethod.Form.UNBOXED
        ? slot.name()
        : method.sourceName();
  }

  private static boolean matches(String pattern, String name) {
    String[] parts = pattern.split("\\*", -1);
    int at = name.startsWith(parts[0]) ? parts[0].length() : -1;
    for (int i = 1; at >= 0 && i < parts.length - 1; i++) {
      int found = name.indexOf(parts[i], at);
      at = found < 0 ? -1 : found + parts[i].length();
    }
    return at >= 0 && name.substring(at).endsWith(parts[parts.length - 1]);
  }

  private static List<Type> leading(MethodInfo method, Advice.Position position) {
    List<Type> parameters = method.parameters();
    boolean skipFirst = position == Advice.Position.AROUND || method.resultParameter() == 0;
    return parameters.subList(skipFirst ? 1 : 0, parameters.size());
  }

  private boolean fits(MethodInfo method, Advice.Position position, MethodSlot slot) {
    boolean reaches =
        slot.isStatic()
            ? method.is(ACC_STATIC) || method.has(ApiNames.STATIC)
            : !method.has(ApiNames.STATIC);
    List<Type> leading = leading(method, position);
    List<Type> offered = slot.parameters();
    if (!reaches || leading.size() > offered.size() || slot.top().isSame(method)) {
      return false;
    }
    for (int i = 0; i < leading.size(); i++) {
      if (!passes(slot, offered.get(i), leading.get(i))) {
        return false;
      }
    }
    return fitsResult(method, position, slot);
  }

  private boolean fitsResult(MethodInfo method, Advice.Position position, MethodSlot slot) {
    Type result = slot.type().getReturnType();
    Type returned = method.returnType();
    if (Types.isVoid(result)) {
      return position == Advice.Position.AROUND
          || (Types.isVoid(returned) && method.resultParameter() < 0);
    }
    if (method.resultParameter() == 0 && !passes(slot, result, method.parameters().get(0))) {
      return false;
    }
    return Types.isVoid(returned)
        ? position != Advice.Position.AROUND
        : hierarchy.mayConvert(returned, result);
  }

  private static boolean passes(MethodSlot slot, Type from, Type to) {
    return new TypeHierarchy(slot.pool()).converts(from, to);
  }

  private boolean isWellFormed(MethodInfo method, Advice.Position position) {
    String what = null;
    String instead = "";
    List<Type> parameters = method.parameters();
    if (method.is(ACC_ABSTRACT | ACC_NATIVE)) {
      what = " advice has no body.";
      instead = "Give it one; in an interface, make it a default method.";
    } else if (method.resultParameter() > (position == Advice.Position.AFTER ? 0 : -1)) {
      what = " advice has @Result in a place where there is none.";
      instead = "@Result marks the first parameter of @After advice.";
    } else if (position == Advice.Position.BEFORE && !Types.isVoid(method.returnType())) {
      what = " advice returns a value, which nothing would use.";
      instead = "Make it void, or use @Around to decide the result.";
    } else if (position == Advice.Position.AROUND
        && (parameters.isEmpty()
            || !parameters.get(0).getInternalName().equals(ApiNames.INVOCATION))) {
      what = " advice does not take an Invocation first.";
      instead = "Write Object " + method.name() + "(Invocation call) throws Throwable.";
    }
    if (what != null) {
      problems.add(position.spelled + what, method.place(), instead);
    }
    return what == null;
  }

  private void reportNoMatch(String subject, String pattern, String place, String otherwise) {
    String naming = subject + " names \"" + pattern + "\", ";
    List<MethodSlot> bodiless = bodiless(pattern);
    if (isInitialiser(pattern)) {
      problems.add(
          naming + "but constructors and static initialisers take no advice.",
          place,
          pattern.equals("<init>")
              ? "To run code after the constructor, write an @Init method."
              : "Put the advice on a method that uses what the initialiser sets up.");
    } else if (!bodiless.isEmpty()) {
      problems.add(
          naming
              + "which matches only methods of "
              + targetName()
              + " that have no body: "
              + MethodSlot.spell(bodiless)
              + ".",
          place,
          "Put the layer on the classes that implement them, or on a method that calls them.");
    } else {
      problems.add(
          naming + "which matches no method of " + targetName() + ".",
          place,
          hint(pattern) + "Correct the name" + otherwise + ".");
    }
  }

  private String hint(String pattern) {
    if (pattern.contains("*")) {
      return "A wildcard covers the non-private instance methods that the class itself declares. ";
    }
    return pattern.equals(Types.simpleName(target.owner().name())) || pattern.equals("new")
        ? "To run code after the constructor, write an @Init method. "
        : target.suggest(pattern);
  }

  private static boolean isInitialiser(String pattern) {
    return pattern.equals("<init>") || pattern.equals("<clinit>");
  }

  /** Returns the class's own abstract and native methods that a wildcard has passed over. */
  private List<MethodSlot> bodiless(String pattern) {
    List<MethodSlot> found = new ArrayList<>();
    for (MethodSlot slot : pattern.contains("*") ? target.all() : List.<MethodSlot>of()) {
      MethodInfo own = slot.declaredBy(target.owner().name());
      if (own != null
          && own.is(ACC_ABSTRACT | ACC_NATIVE)
          && !own.is(ACC_PRIVATE | ACC_STATIC)
          && matches(pattern, slot.name())) {
        found.add(slot);
      }
    }
    return found;
  }

  private void reportNoFit(MethodInfo method, Advice.Position position, List<MethodSlot> named) {
    StringJoiner offered = new StringJoiner(", ");
    for (MethodSlot slot : named) {
      String modifier = slot.isStatic() ? "static " : "";
      offered.add(modifier + Types.spell(slot.type().getReturnType()) + " " + slot.spell());
    }
    problems.add(
        position.spelled
            + " advice "
            + method.spell()
            + " fits none of "
            + offered
            + " in "
            + targetName()
            + ".",
        method.place(),
        "Take a leading part of the method's parameters, and take or return its result type."
            + " Advice on a static method is @Static.");
  }

  private String targetName() {
    return Types.spell(target.owner().name());
  }
}
