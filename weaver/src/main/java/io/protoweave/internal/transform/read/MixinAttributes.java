package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import io.protoweave.internal.protocol.ApiNames;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Describes the attributes that mixins bring. Such a field becomes a real attribute of the class
 * that includes the mixin. In the mixin it is a shadow of that field, and its accessors are methods
 * that the mixin adds, so the usual rules of the stack decide whose accessor wins.
 */
final class MixinAttributes {
  private MixinAttributes() {}

  /**
   * Marks a mixin's attributes as shadows, and their public accessors as added methods. The
   * accessors must already be in the description.
   */
  static ClassInfo inMixin(ClassInfo mixin) {
    List<FieldInfo> fields = new ArrayList<>();
    for (FieldInfo field : mixin.fields()) {
      boolean isAttribute = field.annotations().has(ApiNames.ATTRIBUTE);
      fields.add(
          isAttribute ? field.with(field.annotations().with(ApiNames.SHADOW, Map.of())) : field);
    }
    List<MethodInfo> methods = new ArrayList<>(mixin.methods());
    for (AttributeInfo attribute : AttributeInfo.declaredBy(mixin)) {
      for (int i = 0; i < methods.size(); i++) {
        MethodInfo method = methods.get(i);
        // A native declaration exists only for javac, so its visibility must not turn the accessor
        // into a helper.
        if (method.isAccessor() && attribute.isAccessor(method) && !attribute.isPrivate()) {
          method =
              withAccess(method, (method.access() & ~(ACC_PRIVATE | ACC_PROTECTED)) | ACC_PUBLIC);
        }
        if (attribute.isAccessor(method) && method.is(ACC_PUBLIC)) {
          methods.set(
              i, method.as(method.name(), method.annotations().with(ApiNames.ADDS, Map.of())));
        }
      }
    }
    return mixin.withMembers(fields, methods);
  }

  /** Gives a class the attributes of its mixins, except those that it inherits already. */
  static ClassInfo inTarget(ClassPool pool, ClassInfo type) {
    if (type.isInterface()
        || (type.interfaces().isEmpty() && !type.annotations().has(ApiNames.WITH))
        || pool.kind(type.name()) != ClassKind.MARKED
        || MarkedClassExpander.optsOut(type, "attributes")) {
      return type;
    }
    List<AttributeInfo> brought = new ArrayList<>();
    collect(pool, type, new HashSet<>(Set.of(type.name())), brought);
    if (brought.isEmpty() || type.superName() == null) {
      return type;
    }
    for (AttributeInfo inherited : AttributeInfo.of(pool, type.superName())) {
      brought.remove(inherited.asWritten(pool));
    }
    List<FieldInfo> fields = new ArrayList<>();
    List<MethodInfo> methods = new ArrayList<>(type.methods());
    for (AttributeInfo written : brought) {
      AttributeInfo attribute = written.broughtTo(type.name());
      fields.add(attribute.field());
      for (int i = 0; i < methods.size(); i++) {
        MethodInfo method = methods.get(i);
        if (method.is(ACC_NATIVE) && attribute.isAccessor(method)) {
          methods.set(i, withBody(pool.get(written.field().owner()), attribute, method));
        }
      }
    }
    fields.addAll(type.fields());
    return type.withMembers(fields, methods);
  }

  /**
   * Resolves a native accessor declared in the class. If the mixin has a public accessor, the
   * declaration becomes abstract and the stack supplies the body. Otherwise it accesses the field
   * directly, or stays native if its types do not fit the attribute.
   */
  private static MethodInfo withBody(ClassInfo mixin, AttributeInfo attribute, MethodInfo method) {
    MethodInfo ofMixin = mixin.method(method.key());
    if (ofMixin != null && ofMixin.is(ACC_PUBLIC)) {
      return withAccess(method, (method.access() & ~ACC_NATIVE) | ACC_ABSTRACT);
    }
    return MarkedClassExpander.takesBody(attribute, method)
        ? method.accessing(attribute.field())
        : method;
  }

  /** Follows markers and {@code @With} bottom first, as the planning of layers does. */
  private static void collect(
      ClassPool pool, ClassInfo type, Set<String> visited, List<AttributeInfo> brought) {
    for (String name : type.interfaces()) {
      ClassInfo marker =
          !ApiNames.owns(name) && pool.kind(name) == ClassKind.MARKED && visited.add(name)
              ? pool.find(name)
              : null;
      if (marker != null) {
        collect(pool, marker, visited, brought);
      }
    }
    for (String name : type.annotations().element(ApiNames.WITH, "value")) {
      collectMixin(pool, name, visited, brought);
    }
  }

  /** A name that is not a readable mixin is skipped here, and reported later by the rules. */
  private static void collectMixin(
      ClassPool pool, String name, Set<String> visited, List<AttributeInfo> brought) {
    ClassInfo mixin =
        !ApiNames.owns(name) && pool.kind(name) == ClassKind.MIXIN && visited.add(name)
            ? pool.find(name)
            : null;
    if (mixin != null && mixin.superName() != null) {
      collectMixin(pool, mixin.superName(), visited, brought);
      for (String inner : mixin.annotations().element(ApiNames.WITH, "value")) {
        collectMixin(pool, inner, visited, brought);
      }
      brought.addAll(AttributeInfo.declaredBy(mixin));
    }
  }

  private static MethodInfo withAccess(MethodInfo method, int access) {
    return new MethodInfo(
        method.owner(),
        access,
        method.name(),
        method.descriptor(),
        method.signature(),
        method.annotations(),
        method.resultParameter(),
        method.source(),
        method.line(),
        method.accessed());
  }
}
