package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Checks a class's attributes, and finds the methods that their options name. */
public final class AttributeRules {
  private final ClassPool pool;
  private final TypeHierarchy hierarchy;
  private final AttributeInfo attribute;
  private final FieldInfo field;
  private final ClassInfo owner;

  public AttributeRules(ClassPool pool, AttributeInfo attribute) {
    this.pool = pool;
    this.hierarchy = new TypeHierarchy(pool);
    this.attribute = attribute;
    this.field = attribute.field();
    this.owner = pool.get(field.owner());
  }

  static void check(ClassPool pool, ClassInfo info, Problems problems) {
    Map<String, AttributeInfo> byName = new HashMap<>();
    for (AttributeInfo attribute : AttributeInfo.of(pool, info.name())) {
      AttributeInfo earlier = byName.put(attribute.name(), attribute);
      if (earlier != null) {
        problems.add(
            attribute.place() + " repeats the attribute " + earlier.place() + ".",
            info.place(),
            "Remove it. For another default, write a static method with @Default(\""
                + attribute.name()
                + "\").");
      } else if (attribute.field().owner().equals(info.name()) && !attribute.isBrought()) {
        new AttributeRules(pool, attribute).check(problems);
      }
    }
    for (MethodInfo method : info.methods()) {
      // A marker's defaults are checked in each class that has the marker.
      if (method.has(ApiNames.DEFAULT) && !info.isInterface()) {
        checkDefault(pool, info, method, problems);
      }
    }
  }

  /** Returns the method that gives a class's own default for an attribute, if it has one. */
  public static @Nullable MethodInfo defaultIn(ClassInfo type, String attribute) {
    for (MethodInfo method : type.methods()) {
      if (method.annotations().element(ApiNames.DEFAULT, "value").contains(attribute)) {
        return method;
      }
    }
    return null;
  }

  /** Checks a default that a class, or one of its mixins or markers, gives. */
  static void checkDefault(ClassPool pool, ClassInfo info, MethodInfo method, Problems problems) {
    Map<String, AttributeInfo> byName = new HashMap<>();
    for (AttributeInfo each : AttributeInfo.of(pool, info.name())) {
      byName.put(each.name(), each);
    }
    String name = method.annotations().text(ApiNames.DEFAULT, "value", "");
    AttributeInfo attribute = byName.get(name);
    String subject = "@Default(\"" + name + "\") ";
    if (attribute == null) {
      problems.add(
          subject + "names no attribute of " + Types.spell(info.name()) + ".",
          method.place(),
          Suggestions.offer(name, byName.keySet())
              + "Name a field with @Attribute in this class, an ancestor or a mixin.");
    } else if (attribute.isLazy()) {
      problems.add(
          subject + "names an attribute that has a builder.",
          method.place(),
          "Override the builder instead.");
    } else if (!method.isSame(requireNonNull(defaultIn(pool.get(method.owner()), name)))) {
      problems.add(subject + "stands on two methods.", method.place(), "Keep one.");
    } else if (!method.is(ACC_STATIC)
        || !method.parameters().isEmpty()
        || !new TypeHierarchy(pool).converts(method.returnType(), attribute.field().type())) {
      problems.add(
          subject + "is on a method that cannot give " + attribute.field().place() + ".",
          method.place(),
          "Write static " + Types.spell(attribute.field().type()) + " " + method.name() + "().");
    }
  }

  void check(Problems problems) {
    if (!field.is(ACC_PRIVATE) || field.is(ACC_STATIC | ACC_FINAL)) {
      problems.add(
          "The attribute " + field.place() + " must be private, and neither static nor final.",
          owner.place(),
          "Write @Attribute private "
              + Types.spell(field.type())
              + " "
              + field.name()
              + ". In place of final, use readOnly = true.");
      return;
    }
    String type = Types.spell(field.type());
    checkNamed("builder", builder(), type + " %s()", problems);
    checkNamed(
        "check", checker(), "boolean %s(" + type + " value), or a void one that throws", problems);
    combining().check(pool, field.type(), owner.place(), problems);
    for (String name : List.of(attribute.getterName(), attribute.setterName())) {
      if (!Types.isIdentifier(name)) {
        problems.add(
            "The attribute " + field.place() + " would have an accessor named \"" + name + "\".",
            owner.place(),
            "Give a prefix that a Java name can start with.");
      }
    }
    boolean hasGetter = false;
    for (MethodInfo method : owner.methods()) {
      checkAccessor(method, type, problems);
      hasGetter |= attribute.isGetter(method);
    }
    if (attribute.isHidden() && !hasGetter) {
      problems.add(
          field.place() + " is hidden, but Jackson would call the getter that the class inherits.",
          owner.place(),
          "Override it here, or write public native "
              + type
              + " "
              + attribute.getterName()
              + "().");
    }
  }

  private void checkAccessor(MethodInfo method, String type, Problems problems) {
    if (method.is(ACC_NATIVE) && attribute.isGetter(method)) {
      problems.add(
          method.spell() + " does not return the type of " + field.place() + ".",
          method.place(),
          "Write native " + type + " " + method.name() + "().");
    } else if (method.is(ACC_NATIVE) && attribute.isNamedAsSetter(method)) {
      problems.add(
          attribute.isReadOnly()
              ? field.place() + " is read-only, so it has no setter."
              : method.spell() + " does not fit " + field.place() + ".",
          method.place(),
          attribute.isReadOnly()
              ? "Remove the declaration, or readOnly."
              : "Write native void " + method.name() + "(" + type + " value).");
    } else if (!method.equals(owner.method(method.key()))) {
      problems.add(
          "An accessor, " + method.spell() + ", would clash with another method.",
          owner.place(),
          "Rename one, or give the attribute another prefix.");
    }
  }

  private void checkNamed(
      String option, @Nullable MethodInfo found, String shape, Problems problems) {
    String name = attribute.option(option, "");
    if (found == null && !name.isEmpty()) {
      problems.add(
          "The " + option + " of " + field.place() + ", \"" + name + "\", is no method that fits.",
          owner.place(),
          "Write " + shape.replace("%s", name) + ".");
    }
  }

  public @Nullable MethodInfo builder() {
    for (MethodInfo method : named("builder")) {
      if (method.parameters().isEmpty() && hierarchy.converts(method.returnType(), field.type())) {
        return method;
      }
    }
    return null;
  }

  public @Nullable MethodInfo checker() {
    for (MethodInfo method : named("check")) {
      if (method.parameters().size() == 1
          && hierarchy.converts(field.type(), method.parameters().get(0))
          && (Types.isVoid(method.returnType()) || method.returnType().equals(Type.BOOLEAN_TYPE))) {
        return method;
      }
    }
    return null;
  }

  public CombineRule combining() {
    return new CombineRule(
        owner,
        CombineRule.kindIn(attribute.field().annotations(), ApiNames.ATTRIBUTE, "combine"),
        attribute.option("reducer", ""),
        field.place());
  }

  private List<MethodInfo> named(String option) {
    List<MethodInfo> named = new ArrayList<>();
    for (String name : hierarchy.ancestry(owner.name())) {
      ClassInfo type = pool.find(name);
      for (MethodInfo method : type == null ? List.<MethodInfo>of() : type.methods()) {
        if (method.isWritten() && method.name().equals(attribute.option(option, ""))) {
          named.add(method);
        }
      }
    }
    return named;
  }
}
