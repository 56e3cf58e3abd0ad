package io.protoweave.internal.transform.plan;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;

/** Chooses among methods of one name, for {@code _super}, {@code @Dispatch} and {@code send}. */
public final class OverloadRules {
  private OverloadRules() {}

  /**
   * Chooses by static types, as javac does, so that a layer that passes its arguments on changes
   * nothing. Run-time values decide if the static types are sure to fit no overload. They also
   * decide for an {@code Object[]} that may hold all the arguments, unless {@code own} accepts it
   * as its one argument.
   *
   * @param own the method in which the call is written
   * @param isArray whether the single argument is an array that may hold all the arguments
   * @param pool the pool in which the arguments' types are resolved
   */
  public static OverloadSelection forSuper(
      List<MethodSlot> overloads,
      MethodSlot own,
      List<Type> arguments,
      boolean isArray,
      ClassPool pool) {
    TypeHierarchy hierarchy = new TypeHierarchy(pool);
    List<MethodSlot> candidates = new ArrayList<>();
    List<MethodSlot> sure = new ArrayList<>();
    List<MethodSlot> possible = new ArrayList<>();
    for (MethodSlot slot : overloads) {
      boolean isOwn = slot.overlaps(own);
      if (slot.isStatic() != own.isStatic() || (slot.isDispatcher() && !isOwn)) {
        continue;
      }
      candidates.add(slot);
      if (accepts(hierarchy, slot.parameters(), arguments, true)) {
        if (isOwn && (isArray || isSameUnboxed(own.parameters(), arguments))) {
          return new OverloadSelection(OverloadSelection.Mode.DIRECT, List.of(slot));
        }
        sure.add(slot);
      } else if (accepts(hierarchy, slot.parameters(), arguments, false)) {
        possible.add(slot);
      }
    }
    if (isArray && (sure.isEmpty() || arguments.get(0).equals(Types.OBJECTS))) {
      return new OverloadSelection(OverloadSelection.Mode.BY_VALUE, candidates);
    }
    if (!sure.isEmpty()) {
      return best(OverloadSelection.Mode.DIRECT, preferUnboxed(sure, arguments));
    }
    return possible.isEmpty()
        ? packed(hierarchy, candidates, arguments)
        : new OverloadSelection(OverloadSelection.Mode.BY_VALUE, candidates);
  }

  /** Whether the result of a method can be used as the code around {@code _super} wants. */
  public static boolean yields(TypeHierarchy hierarchy, Type result, Type wanted) {
    return Types.isVoid(wanted)
        || (Types.isVoid(result) && !Types.isPrimitive(wanted))
        || hierarchy.mayConvert(result, wanted)
        || hierarchy.converts(result, Types.unboxed(wanted));
  }

  /**
   * Whether each parameter of {@code first} is at least as specific as that of {@code second}. The
   * arguments are boxed, so primitives and references share one order: {@code int}, {@code
   * Integer}, {@code long}, {@code Number}, {@code Object}.
   */
  public static boolean isAsSpecific(MethodSlot first, MethodSlot second) {
    TypeHierarchy hierarchy = new TypeHierarchy(first.pool());
    List<Type> mine = first.parameters();
    List<Type> theirs = second.parameters();
    for (int i = 0; i < Math.min(mine.size(), theirs.size()); i++) {
      Type type = mine.get(i);
      Type other = theirs.get(i);
      boolean isItsBox = Types.isPrimitive(other) && Types.boxed(other).equals(type);
      if (isItsBox || !hierarchy.converts(type, other)) {
        return false;
      }
    }
    // Of two methods that differ only in return type, prefer the narrower, as reflection does.
    return (mine.equals(theirs) && first.hasResultOverload())
        ? hierarchy.isSubtype(first.top().returnType(), second.top().returnType())
        : mine.size() >= theirs.size();
  }

  private static OverloadSelection best(OverloadSelection.Mode mode, List<MethodSlot> fitting) {
    for (MethodSlot slot : fitting) {
      boolean beatsAll = true;
      for (MethodSlot other : fitting) {
        beatsAll &= isAsSpecific(slot, other);
      }
      if (beatsAll) {
        return new OverloadSelection(mode, List.of(slot));
      }
    }
    return new OverloadSelection(
        fitting.isEmpty() ? OverloadSelection.Mode.BY_VALUE : OverloadSelection.Mode.TIE, fitting);
  }

  /** Chooses among the overloads that fit as varargs, which Java tries last (JLS 15.12.2.4). */
  private static OverloadSelection packed(
      TypeHierarchy hierarchy, List<MethodSlot> candidates, List<Type> arguments) {
    List<MethodSlot> fitting = new ArrayList<>();
    for (MethodSlot slot : candidates) {
      List<Type> parameters = new ArrayList<>(slot.parameters());
      if (slot.takesVarargs()) {
        Type element = TypeHierarchy.component(parameters.remove(parameters.size() - 1));
        while (parameters.size() < arguments.size()) {
          parameters.add(element);
        }
        if (accepts(hierarchy, parameters, arguments, true)) {
          fitting.add(slot);
        }
      }
    }
    return best(OverloadSelection.Mode.PACKED, fitting);
  }

  private static boolean accepts(
      TypeHierarchy hierarchy, List<Type> parameters, List<Type> arguments, boolean always) {
    boolean accepts = parameters.size() == arguments.size();
    for (int i = 0; accepts && i < parameters.size(); i++) {
      accepts =
          always
              ? hierarchy.converts(arguments.get(i), parameters.get(i))
              : hierarchy.mayConvert(arguments.get(i), parameters.get(i));
    }
    return accepts;
  }

  /** javac tries the overloads that need no boxing or unboxing first (JLS 15.12.2). */
  private static List<MethodSlot> preferUnboxed(List<MethodSlot> overloads, List<Type> arguments) {
    List<MethodSlot> strict = new ArrayList<>();
    for (MethodSlot slot : overloads) {
      if (!needsBoxing(slot.parameters(), arguments)) {
        strict.add(slot);
      }
    }
    return strict.isEmpty() ? overloads : strict;
  }

  private static boolean needsBoxing(List<Type> parameters, List<Type> arguments) {
    for (int i = 0; i < parameters.size(); i++) {
      if (Types.isPrimitive(parameters.get(i)) != Types.isPrimitive(arguments.get(i))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isSameUnboxed(List<Type> parameters, List<Type> arguments) {
    for (int i = 0; i < parameters.size(); i++) {
      if (!Types.unboxed(parameters.get(i)).equals(Types.unboxed(arguments.get(i)))) {
        return false;
      }
    }
    return true;
  }
}
