package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * Describes a marked class as the rest of the weaver should see it: with its mixins' attributes,
 * with its own attributes' accessors as if they were written, and without the annotations that it
 * has opted out of. A mixin that has attributes gets their accessors in the same way.
 */
public final class MarkedClassExpander {
  private MarkedClassExpander() {}

  /** Whether a class has opted out of a plugin, which may be a built-in one. */
  public static boolean optsOut(ClassInfo type, String plugin) {
    List<String> names = type.annotations().element(ApiNames.WITHOUT, "value");
    return names.contains(plugin) || names.contains("*");
  }

  static ClassInfo of(ClassPool pool, ClassInfo compiled) {
    boolean differs =
        compiled.annotations().has(ApiNames.WITHOUT)
            || !AttributeInfo.declaredBy(compiled).isEmpty();
    if (differs && pool.kind(compiled.name()) == ClassKind.MIXIN) {
      return MixinAttributes.inMixin(withAccessors(pool, compiled));
    }
    boolean expands = differs && pool.kind(compiled.name()) == ClassKind.MARKED;
    return MixinAttributes.inTarget(
        pool, expands ? withAccessors(pool, withoutIgnored(compiled)) : compiled);
  }

  private static ClassInfo withAccessors(ClassPool pool, ClassInfo type) {
    List<MethodInfo> methods = new ArrayList<>(type.methods());
    for (AttributeInfo attribute : AttributeInfo.declaredBy(type)) {
      if (!attribute.field().is(ACC_STATIC)) {
        addAccessors(pool, type, attribute, methods);
      }
    }
    return type.withMembers(type.fields(), methods);
  }

  private static ClassInfo withoutIgnored(ClassInfo type) {
    List<String> ignored = new ArrayList<>();
    if (optsOut(type, "attributes")) {
      ignored.addAll(List.of(ApiNames.ATTRIBUTE, ApiNames.DEFAULT));
    }
    if (optsOut(type, "advice")) {
      ignored.addAll(AdviceKind.DESCRIPTORS);
    }
    if (optsOut(type, "dispatch")) {
      ignored.add(ApiNames.DISPATCH);
    }
    List<FieldInfo> fields = new ArrayList<>();
    for (FieldInfo field : type.fields()) {
      fields.add(field.with(field.annotations().without(ignored)));
    }
    List<MethodInfo> methods = new ArrayList<>();
    for (MethodInfo method : type.methods()) {
      methods.add(method.as(method.name(), method.annotations().without(ignored)));
    }
    return type.withMembers(fields, methods);
  }

  private static void addAccessors(
      ClassPool pool, ClassInfo type, AttributeInfo attribute, List<MethodInfo> methods) {
    FieldInfo field = attribute.field();
    boolean hasGetter = false;
    boolean hasSetter = attribute.isReadOnly();
    for (int i = 0; i < methods.size(); i++) {
      MethodInfo method = methods.get(i);
      hasGetter |= attribute.isGetter(method);
      hasSetter |= attribute.isSetter(method);
      if (method.is(ACC_NATIVE) && takesBody(attribute, method)) {
        methods.set(i, method.accessing(field));
      }
    }
    for (MethodInfo method : inherited(pool, type)) {
      hasGetter |= attribute.isGetter(method);
      hasSetter |= attribute.isSetter(method);
    }
    if (!hasGetter) {
      methods.add(accessor(type, attribute, attribute.getterName(), "()", ""));
    }
    if (!hasSetter) {
      methods.add(accessor(type, attribute, attribute.setterName(), "(", ")V"));
    }
  }

  /**
   * Whether a native declaration matches an accessor, and so gets a generated body. A setter may
   * return {@code this}.
   */
  static boolean takesBody(AttributeInfo attribute, MethodInfo method) {
    Type result = method.returnType();
    return attribute.isGetter(method)
        ? result.equals(attribute.field().type())
        : attribute.isSetter(method)
            && method.parameters().get(0).equals(attribute.field().type())
            && !attribute.isReadOnly()
            && (Types.isVoid(result) || result.equals(Type.getObjectType(method.owner())));
  }

  private static List<MethodInfo> inherited(ClassPool pool, ClassInfo type) {
    List<MethodInfo> inherited = new ArrayList<>();
    for (String direct : type.supertypes()) {
      for (String name : new TypeHierarchy(pool).ancestry(direct)) {
        ClassInfo supertype = pool.find(name);
        for (MethodInfo method : supertype == null ? List.<MethodInfo>of() : supertype.methods()) {
          if (!method.is(ACC_ABSTRACT) && new AccessRules(pool).inherits(type.name(), method)) {
            inherited.add(method);
          }
        }
      }
    }
    return inherited;
  }

  /**
   * Describes an accessor whose descriptor is {@code before}, the field's type, and {@code after}.
   */
  private static MethodInfo accessor(
      ClassInfo type, AttributeInfo attribute, String name, String before, String after) {
    FieldInfo field = attribute.field();
    return new MethodInfo(
            type.name(),
            attribute.isPrivate() ? ACC_PRIVATE : ACC_PUBLIC,
            name,
            before + field.descriptor() + after,
            field.signature() == null ? null : before + field.signature() + after,
            Annotations.NONE,
            -1,
            type.source(),
            0,
            null)
        .accessing(field);
  }
}
