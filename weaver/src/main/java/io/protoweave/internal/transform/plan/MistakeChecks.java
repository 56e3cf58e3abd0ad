package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassReader;

/**
 * Finds code that the rules allow, but that is almost certainly a mistake and would fail silently.
 * A running program gets a warning, and the command line refuses the patch, except for the findings
 * of {@link #ofPatch}.
 */
public final class MistakeChecks {
  private static final List<String> PREFIXES = List.of("get", "set", "is");

  private static final List<String> OF_OBJECT =
      List.of(
          "toString()Ljava/lang/String;",
          "hashCode()I",
          "equals(Ljava/lang/Object;)Z",
          "clone()Ljava/lang/Object;");

  private MistakeChecks() {}

  /** Checks one layer. {@code target} is the method table of the class that it is applied to. */
  public static void ofLayer(LayerPlan layer, MethodTable target, Problems mistakes) {
    MixinInfo mixin = layer.mixin();
    if (mixin != null) {
      unusedHelpers(mixin, target, mistakes);
      unwrittenFields(mixin, target, mistakes);
      pastedSuperCalls(mixin, mistakes);
    }
  }

  /** Adds the findings for a run-time layer that are only warnings, even on the command line. */
  public static void ofPatch(LayerPlan layer, MethodTable target, Problems warnings) {
    ofAdvice(layer, warnings);
    ofKotlinTargets(layer, warnings);
    MixinInfo mixin = layer.mixin();
    if (mixin != null) {
      IgnoredAnnotations.warn(layer, mixin, target, warnings);
    }
  }

  /** Warns of a layer on the only abstract method of an interface, which lambdas can implement. */
  public static void ofLambdas(MethodTable target, MethodSlot layered, Problems warnings) {
    List<MethodSlot> open = new ArrayList<>();
    for (MethodSlot slot : target.owner().isInterface() ? target.all() : List.<MethodSlot>of()) {
      if (!slot.implemented() && slot.declaredBy(Types.OBJECT_NAME) == null) {
        open.add(slot);
      }
    }
    if (open.size() == 1 && open.get(0).sharesStack(layered)) {
      warnings.add(
          "Lambdas and method references that implement "
              + layered.qualified()
              + " are not covered.",
          target.owner().place(),
          "The layer goes on classes and proxies. For a lambda, put one on the method that it calls.");
    }
  }

  private static void ofKotlinTargets(LayerPlan layer, Problems warnings) {
    for (Advice advice : layer.advice()) {
      boolean proceeds =
          switch (advice.kind()) {
            case AROUND -> true;
            case BEFORE, AFTER, AFTER_THROWING -> false;
          };
      if (proceeds && LayerPlacementRules.isSuspending(advice.slot())) {
        warnings.add(
            advice.slot().qualified()
                + " is a suspend function, so proceed() returns COROUTINE_SUSPENDED if it suspends.",
            advice.place(),
            "Return that value as it is. The result then goes to the Continuation, which is the last argument.");
      }
    }
    for (MethodSlot slot : layer.touched()) {
      if (LayerPlacementRules.kotlin(slot) != null) {
        KotlinRules.warn(layer, warnings);
        return;
      }
    }
  }

  /**
   * In a body that is pasted from the target, {@code super.m(..)} meant the target's superclass.
   * javac rejects it in a mixin, except for the methods of {@code Object}.
   */
  private static void pastedSuperCalls(MixinInfo mixin, Problems mistakes) {
    TypeHierarchy hierarchy = new TypeHierarchy(mixin.pool());
    for (ClassInfo type : hierarchy.classChain(mixin.name())) {
      String superName = type.superName();
      for (String key :
          superName == null || type.superCalls().isEmpty() ? List.<String>of() : OF_OBJECT) {
        String name = key.substring(0, key.indexOf('('));
        MethodInfo called = hierarchy.method(requireNonNull(superName), key);
        if (type.superCalls().contains(name)
            && called != null
            && called.owner().equals(Types.OBJECT_NAME)) {
          mistakes.add(
              "super."
                  + called.spell()
                  + " runs Object's method on the mixin, not the method of the target's superclass.",
              type.place(),
              "_super."
                  + name
                  + "(..) runs the target's old body, where it has one, so it is no replacement in a pasted body."
                  + " Wrap the old body with _super, or write out what the superclass does.");
        }
      }
    }
  }

  /**
   * Finds {@code @After} advice that seems to have forgotten {@code @Result}. Its author may really
   * mean the first argument, so this is never an error.
   */
  private static void ofAdvice(LayerPlan layer, Problems mistakes) {
    for (Advice advice : layer.advice()) {
      MethodInfo method = advice.method();
      boolean mayTakeResult =
          switch (advice.kind()) {
            case AFTER -> true;
            case BEFORE, AROUND, AFTER_THROWING -> false;
          };
      if (method != null
          && mayTakeResult
          && !advice.takesResult()
          && advice.leading() > 0
          && method.parameters().get(0).equals(method.returnType())) {
        mistakes.add(
            "@After advice replaces the result, but its first parameter is an argument, not that result.",
            method.place(),
            "Mark the parameter @Result. If you mean the argument, take a @Result before it.");
      }
    }
  }

  public static void ofClass(ClassPlan plan, Problems mistakes) {
    for (LayerPlan layer : plan.allLayers()) {
      ofLayer(layer, plan.table(), mistakes);
      ofAdvice(layer, mistakes);
      ofKotlinTargets(layer, mistakes);
      coveredMethods(plan, layer, mistakes);
    }
    for (MethodInfo method : plan.info().methods()) {
      if (method.is(ACC_NATIVE) && !method.is(ACC_STATIC)) {
        bodilessAccessor(plan.info(), method, mistakes);
      }
    }
  }

  /**
   * Finds a method that has a target method's signature but never runs: it is not public, so it
   * overrides nothing, and the mixin does not call it.
   */
  private static void unusedHelpers(MixinInfo mixin, MethodTable target, Problems mistakes) {
    for (MethodInfo method : mixin.info().methods()) {
      boolean isUnused =
          method.isWritten()
              && !method.is(ACC_PUBLIC | ACC_ABSTRACT)
              && !method.isCallback()
              && !method.has(ApiNames.SHADOW)
              && !mixin.used().contains(method.key());
      if (isUnused && ShadowRules.method(target, method) != null) {
        mistakes.add(
            method.spell()
                + " has the signature of a method of the target, but nothing would call it.",
            method.place(),
            "A mixin's method overrides the target's only if it is public.");
      }
    }
  }

  private static void unwrittenFields(MixinInfo mixin, MethodTable target, Problems mistakes) {
    for (FieldInfo field : mixin.stateFields()) {
      if (!mixin.used().contains(field.name())
          && ShadowRules.field(mixin, target, field.name()) != null) {
        mistakes.add(
            "The field "
                + field.name()
                + " is the mixin's own and is never set, though the target has one of that name.",
            field.place(),
            "Add @Shadow to reach the target's, or give it an initialiser.");
      }
    }
  }

  /**
   * Finds a load-time mixin method that seems meant to wrap the class's own method, but is beneath
   * it and never runs.
   */
  private static void coveredMethods(ClassPlan plan, LayerPlan layer, Problems mistakes) {
    MixinInfo mixin = layer.mixin();
    for (SuperCall call : mixin == null ? List.<SuperCall>of() : mixin.superCalls()) {
      MethodSlot slot = plan.table().find(call.name(), call.arguments(), false);
      MethodInfo method = slot == null ? null : layer.methodFor(slot);
      if (slot != null
          && method != null
          && slot.declaredBy(plan.info().name()) != null
          && slot.declarations().size() == 2
          && slot.declarationWith(ApiNames.FOLD) == null
          && !callsSuper(plan)) {
        mistakes.add(
            "The mixin's "
                + method.spell()
                + " never runs, because "
                + slot.qualified()
                + " lies above it and does not call _super.",
            method.place(),
            "To wrap the class's own method, use @Around, or apply the mixin with Prototypes.reopen.");
      }
    }
  }

  private static boolean callsSuper(ClassPlan plan) {
    byte[] bytes = plan.table().pool().bytes(plan.info().name());
    return bytes == null || ConstantPool.apiNames(new ClassReader(bytes)).contains(ApiNames.SUPER);
  }

  private static void bodilessAccessor(ClassInfo type, MethodInfo method, Problems mistakes) {
    Map<String, FieldInfo> accessors = new HashMap<>();
    for (FieldInfo field : type.fields()) {
      for (String prefix : PREFIXES) {
        accessors.put(
            prefix + Character.toUpperCase(field.name().charAt(0)) + field.name().substring(1),
            field);
      }
    }
    String nearest = Suggestions.nearest(method.name(), accessors.keySet());
    FieldInfo field = accessors.get(nearest);
    if (field != null
        && (method.name().equals(nearest) || field.annotations().has(ApiNames.ATTRIBUTE))) {
      mistakes.add(
          "The native method " + method.spell() + " is no attribute's accessor, so it has no body.",
          method.place(),
          field.annotations().has(ApiNames.ATTRIBUTE)
              ? "Did you mean " + nearest + "?"
              : "Put @Attribute on the field " + field.name() + ".");
    }
  }
}
