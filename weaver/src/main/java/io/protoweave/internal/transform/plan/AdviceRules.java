package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Checks advice, and finds the methods to which it applies. */
public final class AdviceRules {
  private final MethodTable target;
  private final TypeHierarchy hierarchy;
  private final LayerPlanner.Placement scope;
  private final Problems problems;

  /** {@code pool} reads classes through the advice's loader, which may differ from the target's. */
  AdviceRules(MethodTable target, ClassPool pool, LayerPlanner.Placement scope, Problems problems) {
    this.scope = scope;
    this.target = target;
    this.hierarchy = new TypeHierarchy(pool);
    this.problems = problems;
  }

  /**
   * Returns the advice of one class, outermost first. Before and around advice start in the order
   * written. Advice that follows the call runs in the order written too, so it is nested in
   * reverse, around the rest.
   */
  List<Advice> match(List<MethodInfo> methods) {
    List<Advice> afters = new ArrayList<>();
    List<Advice> others = new ArrayList<>();
    for (MethodInfo method : methods) {
      for (AdviceKind kind : AdviceKind.values()) {
        if (method.has(kind.descriptor()) && isWellFormed(method, kind)) {
          List<Advice> matched = match(method, kind);
          if (followsTheCall(kind)) {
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

  /** Whether the advice starts only once the advised method has ended. */
  private static boolean followsTheCall(AdviceKind kind) {
    return switch (kind) {
      case BEFORE, AROUND -> false;
      case AFTER, AFTER_THROWING -> true;
    };
  }

  /**
   * Returns an interceptor as around advice on each method that it names. An object's own
   * interceptor cannot reach static methods.
   */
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
    for (MethodSlot slot : advisable(fitting, pattern, AdviceKind.AROUND, place)) {
      matched.add(new Advice(AdviceKind.AROUND, null, 0, slot));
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

  private List<Advice> match(MethodInfo method, AdviceKind kind) {
    List<Advice> matched = new ArrayList<>();
    List<String> patterns = method.annotations().element(kind.descriptor(), "value");
    boolean optional = method.annotations().element(kind.descriptor(), "optional").contains("true");
    if (patterns.isEmpty() && !optional) {
      problems.add(kind.spell() + " names no method.", method.place(), "Name at least one.");
    }
    List<MethodSlot> taken = new ArrayList<>();
    for (String pattern : patterns) {
      List<MethodSlot> named = named(pattern, method);
      List<MethodSlot> fitting = new ArrayList<>();
      for (MethodSlot slot : named) {
        if (fits(method, kind, slot)) {
          fitting.add(slot);
        }
      }
      for (MethodSlot slot : advisable(fitting, pattern, kind, method.place())) {
        if (MethodTable.first(taken, slot) == null) {
          taken.add(slot);
          matched.add(new Advice(kind, method, leading(method, kind).size(), slot));
        }
      }
      if (named.isEmpty() && !optional) {
        reportNoMatch(kind.spell(), pattern, method.place(), ", or add optional = true");
      } else if (fitting.isEmpty() && !optional) {
        reportNoFit(method, kind, named);
      }
    }
    return reachable(matched, method.place());
  }

  /**
   * Drops each method that Kotlin generated only to call another of the matches, since advice on
   * both would run twice for one call. Reports the methods on which the advice would run at the
   * wrong time or never.
   */
  private List<MethodSlot> advisable(
      List<MethodSlot> fitting, String pattern, AdviceKind kind, String place) {
    List<MethodSlot> kept = new ArrayList<>();
    for (MethodSlot slot : fitting) {
      if (followsTheCall(kind) && LayerPlacementRules.isSuspending(slot)) {
        problems.add(
            slot.qualified()
                + " is a suspend function, so "
                + kind.spell()
                + " advice would run when it first suspends, before it has a result.",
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

  /**
   * Drops the matches that could never run, such as one on an abstract method of a class. Each is
   * an error, except that such a method is dropped silently if an overload with a body takes the
   * advice. At load time, advice on an abstract method is kept for the subclasses that implement
   * it.
   */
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
          || ((advice.slot().implemented() || reachesImplementations() || !overloaded)
              && LayerPlacementRules.canTakeLayerAbove(target, advice.slot(), place, problems))) {
        kept.add(advice.among(matched));
      }
    }
    return kept;
  }

  /** Whether advice on an abstract method goes on each implementation of that method. */
  private boolean reachesImplementations() {
    return scope == LayerPlanner.Placement.CLASS && target.owner().isInterface();
  }

  /** A {@code @Guarded} method takes advice only from the class that declares it. */
  private static boolean isGuardedFrom(MethodSlot slot, @Nullable MethodInfo advice) {
    return slot.top().has(ApiNames.GUARDED)
        && (advice == null || !advice.owner().equals(slot.top().owner()));
  }

  private List<MethodSlot> withName(String name) {
    boolean reachesAncestors =
        scope != LayerPlanner.Placement.LOAD_TIME && target.named(name).isEmpty();
    List<MethodSlot> named =
        new ArrayList<>(reachesAncestors ? target.namedOrConcealed(name) : target.named(name));
    // If the class declares a method of this name, leave out inherited static methods of that name.
    String owner = target.owner().name();
    boolean declares = false;
    for (MethodSlot slot : named) {
      declares |= named.size() > 1 && slot.declaredBy(owner) != null;
    }
    for (Iterator<MethodSlot> slots = named.iterator(); declares && slots.hasNext(); ) {
      MethodSlot slot = slots.next();
      if (slot.isStatic() && LayerPlacementRules.isInherited(target, slot)) {
        slots.remove();
      }
    }
    for (MethodSlot slot : target.all()) {
      if (name.equals(kotlinName(slot)) && !name.equals(slot.name())) {
        named.add(slot);
      }
    }
    return named;
  }

  private static boolean isCallback(MethodSlot slot) {
    for (MethodInfo declaration : slot.declarations()) {
      if (declaration.isCallback()) {
        return true;
      }
    }
    return false;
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
          && !own.is(ACC_PRIVATE | ACC_STATIC | ACC_NATIVE)
          && (!own.is(ACC_ABSTRACT) || reachesImplementations())
          && !isCallback(slot)
          && !isGuardedFrom(slot, advice)
          && (matches(pattern, slot.name()) || matches(pattern, kotlinName(slot)))) {
        found.add(slot);
      }
    }
    return found;
  }

  /**
   * Returns a method's name without the suffix that Kotlin may have added. The functions of a value
   * class keep their compiled names, because Kotlin has also changed their parameters.
   */
  private static String kotlinName(MethodSlot slot) {
    KotlinMethod method = LayerPlacementRules.kotlin(slot);
    return method == null || method.form() == KotlinMethod.Form.UNBOXED
        ? slot.name()
        : method.sourceName();
  }

  public static boolean matches(String pattern, String name) {
    String[] parts = pattern.split("\\*", -1);
    int at = name.startsWith(parts[0]) ? parts[0].length() : -1;
    for (int i = 1; at >= 0 && i < parts.length - 1; i++) {
      int found = name.indexOf(parts[i], at);
      at = found < 0 ? -1 : found + parts[i].length();
    }
    return at >= 0 && name.substring(at).endsWith(parts[parts.length - 1]);
  }

  /** Returns those parameters of the advice that take the advised method's arguments. */
  private List<Type> leading(MethodInfo method, AdviceKind kind) {
    int ownParameters =
        switch (kind) {
          case BEFORE -> 0;
          case AROUND -> 1;
          case AFTER -> method.resultParameter() == 0 ? 1 : 0;
          case AFTER_THROWING -> takesThrowableFirst(method) ? 1 : 0;
        };
    List<Type> parameters = method.parameters();
    return parameters.subList(ownParameters, parameters.size());
  }

  private boolean fits(MethodInfo method, AdviceKind kind, MethodSlot slot) {
    boolean reaches =
        slot.isStatic()
            ? method.is(ACC_STATIC) || method.has(ApiNames.STATIC)
            : !method.has(ApiNames.STATIC);
    List<Type> leading = leading(method, kind);
    List<Type> offered = slot.parameters();
    if (!reaches || leading.size() > offered.size() || slot.top().isSame(method)) {
      return false;
    }
    for (int i = 0; i < leading.size(); i++) {
      if (!passes(slot, offered.get(i), leading.get(i))) {
        return false;
      }
    }
    return fitsResult(method, kind, slot);
  }

  /**
   * Whether what the advice takes as {@code @Result}, and what it returns, suit the advised method.
   */
  private boolean fitsResult(MethodInfo method, AdviceKind kind, MethodSlot slot) {
    Type result = slot.type().getReturnType();
    Type returned = method.returnType();
    boolean hasResult = !Types.isVoid(result);
    return switch (kind) {
      case BEFORE, AFTER_THROWING -> true;
      case AROUND ->
          !hasResult || (!Types.isVoid(returned) && hierarchy.mayConvert(returned, result));
      case AFTER -> {
        boolean canTake =
            method.resultParameter() < 0
                || (hasResult && passes(slot, result, method.parameters().get(0)));
        yield canTake
            && (Types.isVoid(returned) || (hasResult && hierarchy.mayConvert(returned, result)));
      }
    };
  }

  private static boolean passes(MethodSlot slot, Type from, Type to) {
    return new TypeHierarchy(slot.pool()).converts(from, to);
  }

  /** Checks what can be checked without the advised method, and reports the first fault. */
  private boolean isWellFormed(MethodInfo method, AdviceKind kind) {
    if (method.is(ACC_ABSTRACT | ACC_NATIVE)) {
      return refuse(
          method, kind, "has no body.", "Give it one; in an interface, make it a default method.");
    }
    boolean mayTakeResult =
        switch (kind) {
          case BEFORE, AROUND, AFTER_THROWING -> false;
          case AFTER -> true;
        };
    if (method.resultParameter() > (mayTakeResult ? 0 : -1)) {
      return refuse(
          method,
          kind,
          "has @Result in a place where there is none.",
          "@Result marks the first parameter of @After advice.");
    }
    return switch (kind) {
      case BEFORE ->
          Types.isVoid(method.returnType())
              || refuse(
                  method,
                  kind,
                  "returns a value, which nothing would use.",
                  "Make it void, or use @Around to decide the result.");
      case AFTER_THROWING ->
          Types.isVoid(method.returnType())
              || refuse(
                  method,
                  kind,
                  "returns a value, but the exception goes on.",
                  "Make it void, or use @Around to catch the exception and return a result.");
      case AROUND ->
          takesInvocationFirst(method)
              || refuse(
                  method,
                  kind,
                  "does not take an Invocation first.",
                  "Write Object " + method.name() + "(Invocation call) throws Throwable.");
      case AFTER -> true;
    };
  }

  private boolean takesThrowableFirst(MethodInfo method) {
    List<Type> parameters = method.parameters();
    return !parameters.isEmpty()
        && parameters.get(0).getSort() == Type.OBJECT
        && hierarchy.isSubtype(parameters.get(0).getInternalName(), "java/lang/Throwable");
  }

  private static boolean takesInvocationFirst(MethodInfo method) {
    List<Type> parameters = method.parameters();
    return !parameters.isEmpty() && parameters.get(0).getInternalName().equals(ApiNames.INVOCATION);
  }

  /** Reports malformed advice, and returns false. */
  private boolean refuse(MethodInfo method, AdviceKind kind, String fault, String remedy) {
    problems.add(kind.spell() + " advice " + fault, method.place(), remedy);
    return false;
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

  /** Returns the class's own abstract and native methods that a wildcard matched but skipped. */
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

  private void reportNoFit(MethodInfo method, AdviceKind kind, List<MethodSlot> named) {
    StringJoiner offered = new StringJoiner(", ");
    for (MethodSlot slot : named) {
      String modifier = slot.isStatic() ? "static " : "";
      offered.add(modifier + Types.spell(slot.type().getReturnType()) + " " + slot.spell());
    }
    problems.add(
        kind.spell()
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
