package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Decides which methods can be given a hook. */
public final class HookRules {

  /**
   * A method's parameters take at most 255 words (JVMS 4.3.3), and method handle adapters need some
   * of those.
   */
  private static final int MOST_PARAMETER_SLOTS = 240;

  private HookRules() {}

  /** Whether a class is part of the agent or the api, or was written by the agent. */
  public static boolean isAgent(String name) {
    return ApiNames.owns(name)
        || name.startsWith("io/protoweave/internal/")
        || name.startsWith("io/protoweave/agent/")
        || name.contains(SyntheticNames.GENERATED);
  }

  public static boolean hasFewParameters(MethodInfo method) {
    return Type.getArgumentsAndReturnSizes(method.descriptor()) >> 2 <= MOST_PARAMETER_SLOTS;
  }

  /**
   * Checks the method that would hold the hook for a layer on {@code host}, and returns whether it
   * passed.
   */
  public static boolean check(ClassInfo host, MethodInfo method, Problems problems) {
    String fault = fault(host, method);
    if (fault != null) {
      problems.add(
          Types.spell(method.owner()) + "." + method.spell() + fault,
          host.place(),
          host.name().equals(method.owner()) || method.is(ACC_FINAL)
              ? "Put the layer on a method that calls it."
              : "Override it in "
                  + Types.spell(host.name())
                  + ", or have that class implement Proto and load under -javaagent.");
    }
    return fault == null;
  }

  /**
   * Checks an implementation's method, which an interface's layer must not wrap if it is guarded.
   */
  public static void checkUnguarded(MethodSlot slot, Problems problems) {
    LayerPlacementRules.isUnguarded(slot, slot.top().place(), problems);
  }

  /** Checks a class on which a run-time layer has an {@code @Init} method. */
  public static boolean checkConstructors(ClassInfo type, Problems problems) {
    if (type.isInterface()) {
      problems.add(
          "An interface has no constructor after which an @Init method could run.",
          type.place(),
          "Put the mixin on the classes that implement it.");
    }
    return !type.isInterface()
        && checkClass(type, "The constructor of " + Types.spell(type.name()), problems);
  }

  /**
   * Checks a class that needs a change other than a hook, such as in its constructors or {@code
   * super} calls.
   */
  public static boolean checkClass(ClassInfo type, String subject, Problems problems) {
    boolean refused = UnhookableJdkClasses.includes(type.name());
    if (refused) {
      problems.add(
          subject + runsOn(type.name()), type.place(), "Put the layer on a class that uses it.");
    }
    return !refused;
  }

  private static @Nullable String fault(ClassInfo host, MethodInfo method) {
    if (method.is(ACC_NATIVE)) {
      return " is native, so it has no bytecode to put a layer on.";
    }
    if (method.has(ApiNames.INTRINSIC)) {
      return " is an intrinsic: compiled code runs the JVM's own version, past any layer.";
    }
    if (method.has(ApiNames.CALLER_SENSITIVE)) {
      return " acts on behalf of its caller, and would take a layer for that.";
    }
    if (!hasFewParameters(method)) {
      return " has more parameters than a layer can pass on.";
    }
    // Object.toString() is the exception: linking never calls it, and a layer on a subclass does
    // not affect other objects.
    boolean inheritedToString =
        method.owner().equals(Types.OBJECT_NAME)
            && method.name().equals("toString")
            && !UnhookableJdkClasses.includes(host.name());
    return UnhookableJdkClasses.includes(method.owner()) && !inheritedToString
        ? runsOn(method.owner())
        : null;
  }

  private static String runsOn(String type) {
    return " cannot take a layer, because the agent itself runs on " + Types.spell(type) + ".";
  }

  /**
   * Returns the form that a method's first hook has at least. A call may wait for the lock of a
   * synchronized method for any time, in whichever version of the method it has entered. So that
   * hook can run any stack from the start.
   */
  public static HookForm leastForm(MethodInfo method) {
    if (!method.is(ACC_SYNCHRONIZED)) {
      return HookForm.NOTHING;
    }
    return method.is(ACC_STATIC) ? HookForm.WRAPPING : HookForm.BY_RECEIVER;
  }
}
