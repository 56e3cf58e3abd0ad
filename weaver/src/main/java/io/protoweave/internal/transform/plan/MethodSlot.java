package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * One method as Java sees it from a class, grouping all the declarations that override one another.
 * Each slot has one stack.
 *
 * @param type the signature as a member of that class, with type arguments filled in
 * @param forms the parameter lists by which the method is known, with and without type arguments
 *     filled in
 * @param declarations the declarations of the class and its supertypes, starting with the one that
 *     Java would select, and after all of these the declarations that layers add
 * @param implemented whether a call would find a body
 * @param pool the pool in which the names in {@code type} are resolved
 * @param hasResultOverload whether the class has another method that differs only in its return
 *     type, as obfuscated classes do
 */
public record MethodSlot(
    String name,
    boolean isStatic,
    Type type,
    Set<String> forms,
    List<MethodInfo> declarations,
    boolean implemented,
    ClassPool pool,
    boolean hasResultOverload) {

  public static MethodSlot of(MethodInfo method, Type type, boolean isStatic, ClassPool pool) {
    Set<String> forms = new HashSet<>();
    forms.add(Types.form(method.parameters()));
    forms.add(Types.form(List.of(type.getArgumentTypes())));
    return new MethodSlot(
        method.name(),
        isStatic,
        type,
        forms,
        List.of(method),
        !method.is(ACC_ABSTRACT),
        pool,
        false);
  }

  /** Whether both have a matching name and parameters, perhaps as seen from different classes. */
  public boolean overlaps(MethodSlot other) {
    return name.equals(other.name)
        && isStatic == other.isStatic
        && !Collections.disjoint(forms, other.forms)
        && (!(hasResultOverload || other.hasResultOverload)
            || hasResult(other.top().returnType())
            || other.hasResult(top().returnType()));
  }

  /** Whether any of its declarations has this descriptor. */
  boolean hasDescriptor(String descriptor) {
    for (MethodInfo declaration : declarations) {
      if (declaration.descriptor().equals(descriptor)) {
        return true;
      }
    }
    return false;
  }

  /** Whether any of its declarations has this result type. */
  boolean hasResult(Type result) {
    for (MethodInfo declaration : declarations) {
      if (declaration.returnType().equals(result)) {
        return true;
      }
    }
    return false;
  }

  MethodSlot withResultOverload() {
    return new MethodSlot(name, isStatic, type, forms, declarations, implemented, pool, true);
  }

  /**
   * Whether both have the same stack. A matching signature is not enough: a private or
   * package-private method can share it with methods that do not override it.
   */
  public boolean sharesStack(MethodSlot other) {
    if (!overlaps(other)) {
      return false;
    }
    if (declaredBy(other.top().owner()) != null || other.declaredBy(top().owner()) != null) {
      return true;
    }
    boolean isOpen = top().is(ACC_PUBLIC | ACC_PROTECTED);
    boolean otherIsOpen = other.top().is(ACC_PUBLIC | ACC_PROTECTED);
    return (isOpen && otherIsOpen)
        || (isAdded() && !other.top().is(ACC_PRIVATE))
        || (other.isAdded() && !top().is(ACC_PRIVATE));
  }

  private boolean isAdded() {
    return pool.kind(top().owner()) == ClassKind.MIXIN;
  }

  MethodSlot merge(MethodSlot lower, boolean nowImplemented) {
    Set<String> allForms = new HashSet<>(forms);
    allForms.addAll(lower.forms);
    List<MethodInfo> all = new ArrayList<>(declarations);
    all.addAll(lower.declarations);
    return new MethodSlot(
        name, isStatic, type, allForms, List.copyOf(all), nowImplemented, pool, hasResultOverload);
  }

  /** Returns a mixin's method under the name that it has in the target. */
  MethodSlot renamed(String newName) {
    return newName.equals(name)
        ? this
        : new MethodSlot(
            newName,
            isStatic,
            type,
            forms,
            List.of(top().as(newName, top().annotations())),
            implemented,
            pool,
            hasResultOverload);
  }

  public MethodInfo top() {
    return declarations.get(0);
  }

  public @Nullable MethodInfo declaredBy(String owner) {
    for (MethodInfo declaration : declarations) {
      if (declaration.owner().equals(owner)) {
        return declaration;
      }
    }
    return null;
  }

  public List<Type> parameters() {
    return List.of(type.getArgumentTypes());
  }

  public boolean isDispatcher() {
    return declarationWith(ApiNames.DISPATCH) != null;
  }

  public @Nullable MethodInfo declarationWith(String annotation) {
    for (MethodInfo declaration : declarations) {
      if (declaration.has(annotation)) {
        return declaration;
      }
    }
    return null;
  }

  /**
   * Whether a call's trailing arguments may be collected for the last parameter. A single {@code
   * Object[]} parameter counts too, because {@code _super(new Object[] {a, b})} and {@code
   * _super(a, b)} compile to the same bytecode.
   */
  public boolean takesVarargs() {
    return top().is(ACC_VARARGS) || parameters().equals(List.of(Types.OBJECTS));
  }

  public String spell() {
    String spelled = top().is(ACC_VARARGS) ? top().spell() : Types.spell(name, parameters());
    return hasResultOverload ? spelled + " returning " + Types.spell(top().returnType()) : spelled;
  }

  /** Returns the name with its class, such as {@code com.acme.Shop.price(int)}. */
  public String qualified() {
    return Types.spell(top().owner()) + "." + spell();
  }

  public static String spell(List<MethodSlot> slots) {
    StringJoiner all = new StringJoiner(", ");
    for (MethodSlot slot : slots) {
      all.add(slot.spell());
    }
    return all.toString();
  }
}
