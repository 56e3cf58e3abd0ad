package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_NATIVE;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import org.jspecify.annotations.Nullable;

/** Refuses layers that calls would not reach, and layers on {@code @Guarded} methods. */
final class LayerPlacementRules {
  static final String RECORDER_EVENT = "jdk/jfr/Event";

  private LayerPlacementRules() {}

  /**
   * Whether calls of the method would pass through a layer above the class's own method. Reports a
   * problem if not.
   */
  static boolean canTakeLayerAbove(
      MethodTable target, MethodSlot slot, String place, Problems problems) {
    MethodInfo own = slot.declaredBy(target.owner().name());
    if (!slot.implemented() && !target.owner().isInterface()) {
      problems.add(
          slot.qualified() + " is abstract, so no call would reach a layer on it.",
          place,
          "Put the layer on the classes that implement it, or on an interface that declares it.");
    } else if (own != null && own.is(ACC_NATIVE)) {
      problems.add(
          slot.qualified() + " is native, so it has no bytecode to put a layer on.",
          place,
          "Put the layer on a method that calls it.");
    } else if (target.owner().isInterface() && slot.top().owner().equals(Types.OBJECT_NAME)) {
      problems.add(
          slot.qualified() + " comes from each object's class, never from an interface.",
          place,
          "Put the layer on the classes that implement "
              + Types.spell(target.owner().name())
              + ".");
    } else {
      return isNotInheritedStatic(target, slot, place, problems);
    }
    return false;
  }

  /**
   * Whether calls of a method really go through it. Kotlin code bypasses some methods, and Flight
   * Recorder replaces those of its {@code Event} class. Reports a problem if not.
   */
  static boolean isCalled(MethodSlot slot, String place, Problems problems) {
    if (slot.top().owner().equals(RECORDER_EVENT)) {
      problems.add(
          slot.qualified()
              + " is replaced by Flight Recorder in each event class, so no call would reach a layer on it.",
          place,
          "Put the layer on a method that calls it.");
      return false;
    }
    return kotlin(slot) == null || KotlinRules.isReached(slot, place, problems);
  }

  /**
   * Returns how Kotlin compiled a method, or null if it is not Kotlin. Callers check this first, so
   * that {@link KotlinRules} is never loaded in a program without Kotlin.
   */
  static @Nullable KotlinMethod kotlin(MethodSlot slot) {
    ClassInfo declarer = slot.pool().find(slot.top().owner());
    return declarer == null || declarer.kotlinMethods().isEmpty()
        ? null
        : declarer.kotlinMethods().get(slot.top().key());
  }

  static boolean isSuspending(MethodSlot slot) {
    return slot.top().descriptor().endsWith(KotlinMethod.SUSPEND_SUFFIX);
  }

  static boolean isUnguarded(MethodSlot slot, String place, Problems problems) {
    if (slot.top().has(ApiNames.GUARDED)) {
      problems.add(
          slot.qualified() + " is @Guarded, so it takes no layer.",
          place,
          "Override it in a subclass, or put the layer on a method that calls it.");
    }
    return !slot.top().has(ApiNames.GUARDED);
  }

  static boolean isNotInheritedStatic(
      MethodTable target, MethodSlot slot, String place, Problems problems) {
    String declarer = slot.top().owner();
    if (!slot.isStatic() || !isInherited(target, slot)) {
      return true;
    }
    problems.add(
        slot.qualified() + " is static, and its calls do not say which subclass they name.",
        place,
        "Put the layer on " + Types.spell(declarer) + ".");
    return false;
  }

  static boolean isInherited(MethodTable target, MethodSlot slot) {
    String declarer = slot.top().owner();
    return !declarer.equals(target.owner().name())
        && new TypeHierarchy(target.pool()).isSubtype(target.owner().name(), declarer);
  }
}
