package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.List;
import org.objectweb.asm.Type;

/** Checks where {@code _super} is used, and that the method beneath accepts the call. */
public final class SuperRules {
  private SuperRules() {}

  /** {@code _super(..)} calls the method that it is in, so that method must have a stack. */
  public static void checkPlace(ClassPool pool, SuperCall call, Problems problems) {
    if (call.spelling() == SuperCall.Spelling.TYPED) {
      return;
    }
    MethodInfo caller = call.caller();
    boolean inMixin = pool.kind(call.holder()) == ClassKind.MIXIN;
    boolean inLayer = inMixin || pool.get(call.holder()).isInterface();
    if (caller == null
        || caller.is(ACC_STATIC)
        || caller.isCallback()
        || (inLayer && !caller.is(ACC_PUBLIC))) {
      problems.add(
          "_super(..) calls the method that it is written in, but "
              + (caller == null
                  ? "this code is in no single method: it is in a constructor, an initialiser, or a lambda that javac has merged with its twin under -g:none."
                  : caller.spell() + " overrides nothing."),
          call.place(),
          inMixin
              ? "Name the method, as in _super.price(count)."
              : "Move the call into the overriding method.");
    } else if (call.spelling() == SuperCall.Spelling.ARRAY && isLoneInKotlin(pool, caller)) {
      problems.add(
          "Kotlin has compiled the arguments of _super(..) to an array, which "
              + caller.spell()
              + " would take as its one argument.",
          call.place(),
          "Put the argument in a local variable first, and pass it without the spread operator.");
    }
  }

  private static boolean isLoneInKotlin(ClassPool pool, MethodInfo caller) {
    return !pool.get(caller.owner()).kotlinMethods().isEmpty()
        && caller.parameters().equals(List.of(Types.OBJECT));
  }

  static void checkFit(SuperCall call, MethodTable beneath, LayerPlan layer, Problems problems) {
    String target = Types.spell(beneath.owner().name());
    if (call.spelling() == SuperCall.Spelling.TYPED) {
      boolean isStatic = call.call().getOpcode() == INVOKESTATIC;
      if (beneath.find(call.name(), call.arguments(), isStatic) == null) {
        problems.add(
            target + " has no method " + Types.spell(call.name(), call.arguments()) + ".",
            call.place(),
            beneath.suggest(call.name()) + "Compile the mixin against this version of the class.");
      }
      return;
    }
    MethodSlot own = call.caller() == null ? null : layer.slotOf(call.caller());
    if (own == null || beneath.find(own) == null) {
      return;
    }
    boolean isArray = call.spelling() == SuperCall.Spelling.ARRAY;
    List<MethodSlot> overloads = beneath.named(own.name());
    OverloadSelection selection =
        OverloadRules.forSuper(overloads, own, call.arguments(), isArray, layer.pool());
    if (selection.slots().isEmpty() || selection.mode() == OverloadSelection.Mode.TIE) {
      problems.add(
          selection.failure(call.arguments(), overloads), call.place(), OverloadSelection.REMEDY);
    } else if (selection.mode() != OverloadSelection.Mode.BY_VALUE) {
      Type result = selection.slots().get(0).type().getReturnType();
      if (!OverloadRules.yields(new TypeHierarchy(beneath.pool()), result, call.result())) {
        problems.add(
            "_super(..) returns "
                + Types.spell(result)
                + ", but is used as "
                + Types.spell(call.result())
                + ".",
            call.place(),
            "Give the type, as in this.<"
                + Types.spell(Types.boxed(result))
                + ">_super(..), or name the method.");
      }
    }
  }
}
