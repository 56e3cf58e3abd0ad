package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MarkedClassExpander;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.signature.SignatureReader;
import org.objectweb.asm.signature.SignatureVisitor;

/** The rules for the attributes and defaults that mixins and markers bring to a class. */
public final class MixinAttributeRules {
  private MixinAttributeRules() {}

  /** Makes those checks of a mixin's attribute that do not depend on a target. */
  static void checkDeclaration(ClassPool pool, AttributeInfo attribute, Problems problems) {
    new AttributeRules(pool, attribute).check(problems);
    FieldInfo field = attribute.field();
    ClassInfo mixin = pool.get(field.owner());
    if (field.signature() != null && hasTypeVariable(field.signature())) {
      problems.add(
          "The type of the attribute "
              + field.place()
              + " has a type variable, which means nothing in the class that gets it.",
          mixin.place(),
          "Declare it with a concrete type.");
    }
    for (MethodInfo method : mixin.methods()) {
      if (attribute.isAccessor(method)
          && !method.isAccessor()
          && !method.is(ACC_PUBLIC | ACC_NATIVE)) {
        problems.add(
            method.spell()
                + " is not public, so it is a helper and no accessor of "
                + field.place()
                + ".",
            method.place(),
            "Make it public, or rename it.");
      }
    }
  }

  private static boolean hasTypeVariable(String signature) {
    List<String> variables = new ArrayList<>();
    new SignatureReader(signature)
        .acceptType(
            new SignatureVisitor(ASM9) {
              @Override
              public void visitTypeVariable(String name) {
                variables.add(name);
              }
            });
    return !variables.isEmpty();
  }

  /**
   * Checks that a target has the mixin's attributes, and can take its defaults.
   *
   * @throws WeaveException if not, since the rest of the layer would only give misleading errors
   */
  static void checkTarget(MixinInfo mixin, MethodTable target, LayerPlanner.Placement scope) {
    Problems problems = new Problems();
    boolean atLoad = scope == LayerPlanner.Placement.LOAD_TIME;
    String host = Types.spell(target.owner().name());
    for (FieldInfo field : mixin.shadowFields()) {
      if (!field.annotations().has(ApiNames.ATTRIBUTE)) {
        continue;
      }
      FieldInfo found = ShadowRules.field(mixin, target, field.name());
      if (found != null && new AttributeInfo(found).writer().equals(field.owner())) {
        continue;
      }
      String subject = "The attribute " + field.place() + " cannot be given to " + host;
      if (!atLoad) {
        problems.add(
            subject + " while the program runs, because a loaded class can gain no fields.",
            mixin.info().place(),
            "Name the mixin in @With on the class, or use a plain field with @Adds accessors.");
      } else if (found != null) {
        problems.add(
            subject + ", which has " + new AttributeInfo(found).place() + " under that name.",
            target.owner().place(),
            "Rename one of them.");
      } else {
        problems.add(
            subject
                + (MarkedClassExpander.optsOut(target.owner(), "attributes")
                    ? ", which opts out of attributes."
                    : " by a plugin, which runs after the class's attributes are settled."),
            target.owner().place(),
            "Name the mixin in @With on the class or on a marker, and keep \"attributes\" out of @Without.");
      }
    }
    for (MethodInfo method : atLoad ? List.<MethodInfo>of() : defaultsIn(mixin)) {
      problems.add(
          "A mixin's @Default takes effect only as a class loads.",
          method.place(),
          "Name the mixin in @With on the class, or use Attributes.setDefault.");
    }
    problems.throwIfAny();
  }

  /** Checks the attributes and defaults that a class gets from its load-time layers. */
  static void checkClass(ClassPlan plan, Problems problems) {
    ClassPool pool = plan.table().pool();
    ClassInfo info = plan.info();
    for (MethodInfo method : defaultsOfLayers(plan)) {
      AttributeRules.checkDefault(pool, info, method, problems);
    }
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      if (attribute.isBrought()) {
        checkBrought(plan, attribute, problems);
      }
    }
  }

  private static void checkBrought(ClassPlan plan, AttributeInfo attribute, Problems problems) {
    ClassInfo info = plan.info();
    if ("java/lang/Record".equals(info.superName())) {
      problems.add(
          "A record cannot gain the attribute " + attribute.place() + ".",
          info.place(),
          "Make it a class.");
    }
    for (FieldInfo field : info.fields()) {
      if (field.name().equals(attribute.name()) && !field.annotations().has(ApiNames.ATTRIBUTE)) {
        problems.add(
            "The field "
                + field.place()
                + " has the name of the attribute "
                + attribute.place()
                + ".",
            info.place(),
            "Rename one of them.");
      }
    }
    for (MethodInfo method : info.methods()) {
      if (method.is(ACC_NATIVE)
          && (attribute.isGetter(method) || attribute.isNamedAsSetter(method))) {
        problems.add(
            method.spell() + " is no accessor that the attribute " + attribute.place() + " has.",
            method.place(),
            "Declare it with the attribute's type. A read-only attribute has no setter.");
      }
    }
    for (MethodSlot slot : attribute.isHidden() ? plan.table().all() : List.<MethodSlot>of()) {
      if (attribute.isGetter(slot.top())
          && slot.declaredBy(info.name()) == null
          && MethodTable.first(plan.layered(), slot) == null) {
        problems.add(
            attribute.place()
                + " is hidden, but Jackson would call the getter that the class inherits.",
            info.place(),
            "Override " + slot.spell() + " here, or take the mixin's.");
      }
    }
  }

  /** Returns the {@code @Default} methods of a class's mixins and markers, bottom first. */
  public static List<MethodInfo> defaultsOfLayers(ClassPlan plan) {
    Set<MethodInfo> methods = new LinkedHashSet<>();
    for (int i = plan.layers().size() - 1; i >= 0; i--) {
      LayerPlan layer = plan.layers().get(i);
      if (layer.mixin() != null) {
        methods.addAll(defaultsIn(layer.mixin()));
      } else if (layer.source() != null) {
        methods.addAll(defaultsIn(layer.source()));
      }
    }
    return MarkedClassExpander.optsOut(plan.info(), "attributes")
        ? List.of()
        : List.copyOf(methods);
  }

  private static List<MethodInfo> defaultsIn(MixinInfo mixin) {
    List<MethodInfo> methods = new ArrayList<>();
    for (ClassInfo type : new TypeHierarchy(mixin.pool()).classChain(mixin.name())) {
      methods.addAll(0, defaultsIn(type));
    }
    return methods;
  }

  private static List<MethodInfo> defaultsIn(ClassInfo type) {
    List<MethodInfo> methods = new ArrayList<>();
    for (MethodInfo method : type.methods()) {
      if (method.has(ApiNames.DEFAULT)) {
        methods.add(method);
      }
    }
    return methods;
  }
}
