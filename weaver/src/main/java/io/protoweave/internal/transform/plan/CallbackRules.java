package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.ClassHook;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * Checks the signatures of methods with {@code @Init}, {@code @Created}, {@code @ClassHook},
 * {@code @Dispatch} or {@code @Fold}.
 */
public final class CallbackRules {
  private CallbackRules() {}

  static void check(ClassPool pool, MethodInfo method, Problems problems) {
    checkInitAndDispatch(method, problems);
    ClassHook.On event = method.classHookEvent();
    if (event != null) {
      checkClassHook(pool, method, event, problems);
    }
    if (method.has(ApiNames.FOLD)) {
      CombineRule.ofFold(pool, method).check(pool, method.returnType(), method.place(), problems);
    }
    if (method.has(ApiNames.FOLD) && method.has(ApiNames.DISPATCH)) {
      problems.add(
          "A @Dispatch method cannot be a @Fold too.",
          method.place(),
          "Put @Fold on its overloads.");
    }
  }

  private static void checkClassHook(
      ClassPool pool, MethodInfo method, ClassHook.On event, Problems problems) {
    boolean inMixin = pool.kind(method.owner()) == ClassKind.MIXIN;
    boolean canHappen =
        switch (event) {
          case INCLUDED -> inMixin || pool.get(method.owner()).isInterface();
          case REMOVED -> inMixin;
          case SUBCLASSED -> true;
        };
    if (!method.is(ACC_STATIC) || !method.descriptor().equals("(Ljava/lang/Class;)V")) {
      problems.add(
          "A @ClassHook must be static and void, and take the class.",
          method.place(),
          "Write static void " + method.name() + "(Class<?> type).");
    } else if (!canHappen) {
      problems.add(
          "This type is never " + event + ", so its @ClassHook would not run.",
          method.place(),
          "Move it into a mixin, or use SUBCLASSED.");
    }
  }

  private static void checkInitAndDispatch(MethodInfo method, Problems problems) {
    boolean isPlain =
        !method.is(ACC_STATIC | ACC_ABSTRACT | ACC_NATIVE) && !method.has(ApiNames.STATIC);
    if (method.has(ApiNames.INIT) && !isPlain) {
      problems.add(
          "An @Init method must be an instance method with a body.",
          method.place(),
          "Write void " + method.spell() + " { .. }.");
    }
    if (method.has(ApiNames.CREATED) && (!isPlain || !method.parameters().isEmpty())) {
      problems.add(
          "A @Created method must be an instance method with a body and no parameters.",
          method.place(),
          "Write void " + method.name() + "() { .. }.");
    }
    if (method.has(ApiNames.DISPATCH)
        && (!method.parameters().equals(List.of(Types.OBJECTS))
            || method.is(ACC_ABSTRACT | ACC_NATIVE))) {
      problems.add(
          "A @Dispatch method must take Object... and have a body.",
          method.place(),
          "Write " + method.name() + "(Object... args) { .. }; the body runs when nothing fits.");
    }
  }

  static List<MethodInfo> inits(List<MethodInfo> methods) {
    List<MethodInfo> inits = new ArrayList<>();
    for (MethodInfo method : methods) {
      if (method.has(ApiNames.INIT)) {
        inits.add(method);
      }
    }
    return List.copyOf(inits);
  }

  /** Returns the {@code @Created} methods of a layer, those of a mixin's ancestors first. */
  public static List<MethodInfo> created(LayerPlan layer) {
    MixinInfo mixin = layer.mixin();
    ClassInfo source = layer.source();
    List<MethodInfo> hooks = new ArrayList<>();
    for (MethodInfo method :
        mixin != null
            ? mixin.callbacks()
            : source != null ? source.methods() : List.<MethodInfo>of()) {
      if (method.has(ApiNames.CREATED) && method.isWritten()) {
        hooks.add(method);
      }
    }
    return hooks;
  }

  /** Refuses an {@code @Init} method with parameters that would never run on its target. */
  static void checkInitsFit(
      LayerPlan layer, MethodTable target, LayerPlanner.Placement scope, Problems problems) {
    for (MethodInfo init : layer.inits()) {
      if (init.parameters().isEmpty()) {
        continue;
      }
      if (scope == LayerPlanner.Placement.OBJECT) {
        problems.add(
            "An @Init method of an object's own layer runs after the constructor's arguments are gone.",
            init.place(),
            "Take no parameters, or put the mixin on the class.");
        continue;
      }
      boolean fits = false;
      StringJoiner constructors = new StringJoiner(", ");
      for (ConstructorArguments each : ConstructorArguments.ofEach(target.pool(), target.owner())) {
        fits |= each.fit(target.pool(), init);
        constructors.add(Types.spell(Types.simpleName(target.owner().name()), each.types()));
      }
      if (!fits && !target.owner().isInterface()) {
        problems.add(
            "The @Init method "
                + init.spell()
                + " fits no constructor of "
                + Types.spell(target.owner().name())
                + ".",
            init.place(),
            "Take no parameters, or the leading ones of " + constructors + ".");
      }
    }
  }
}
