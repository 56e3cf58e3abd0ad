package io.protoweave.internal.transform.read;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A field with {@code @Attribute}, and the methods that belong to it. */
public record AttributeInfo(FieldInfo field) {
  /** An internal option that records the name of the mixin that an attribute comes from. */
  private static final String MIXIN = "$mixin";

  /**
   * Returns the attributes whose fields are in the class itself, including those from its mixins.
   */
  public static List<AttributeInfo> declaredBy(ClassInfo type) {
    List<AttributeInfo> all = new ArrayList<>();
    for (FieldInfo field : type.fields()) {
      if (field.annotations().has(ApiNames.ATTRIBUTE)) {
        all.add(new AttributeInfo(field));
      }
    }
    return all;
  }

  /** Returns the attributes of a class and its marked superclasses, those of superclasses first. */
  public static List<AttributeInfo> of(ClassPool pool, String name) {
    List<AttributeInfo> all = new ArrayList<>();
    for (ClassInfo type : new TypeHierarchy(pool).classChain(name)) {
      if (pool.kind(type.name()) == ClassKind.MARKED) {
        all.addAll(0, declaredBy(type));
      }
    }
    return all;
  }

  public String name() {
    return field.name();
  }

  /** Whether the attribute comes from a mixin of the class that holds the field. */
  public boolean isBrought() {
    return !writer().equals(field.owner());
  }

  /** Returns the class or mixin whose source declares the attribute. */
  public String writer() {
    return option(MIXIN, field.owner());
  }

  /** Returns the attribute's qualified name as declared, for messages. */
  public String place() {
    return Types.spell(writer()) + "." + name();
  }

  /** Returns the attribute as a member of its {@link #writer}. */
  public AttributeInfo asWritten(ClassPool pool) {
    return isBrought() ? new AttributeInfo(requireNonNull(pool.get(writer()).field(name()))) : this;
  }

  /** Returns a mixin's attribute as a member of a class that includes the mixin. */
  AttributeInfo broughtTo(String type) {
    return new AttributeInfo(
        new FieldInfo(
            type,
            field.access(),
            name(),
            field.descriptor(),
            field.signature(),
            false,
            field
                .annotations()
                .without(List.of(ApiNames.SHADOW))
                .with(ApiNames.ATTRIBUTE, Map.of(MIXIN, List.of(field.owner())))));
  }

  public boolean isReadOnly() {
    return option("readOnly", "").equals("true");
  }

  public boolean isPrivate() {
    return option("privateAccess", "").equals("true");
  }

  public boolean isHidden() {
    return option("hidden", "").equals("true");
  }

  public boolean isLazy() {
    return !option("builder", "").isEmpty();
  }

  public String option(String name, String otherwise) {
    return field.annotations().text(ApiNames.ATTRIBUTE, name, otherwise);
  }

  public String getterName() {
    String prefix = option("getPrefix", "get");
    return prefixed(prefix.equals("get") && field.descriptor().equals("Z") ? "is" : prefix);
  }

  public String setterName() {
    return prefixed(option("setPrefix", "set"));
  }

  /**
   * Builds an accessor name. By JavaBeans 8.8, a name whose second letter is upper case is not
   * capitalised.
   */
  private String prefixed(String prefix) {
    String name = name();
    boolean stays =
        prefix.isEmpty() || (name.length() > 1 && Character.isUpperCase(name.charAt(1)));
    return prefix + (stays ? name : Character.toUpperCase(name.charAt(0)) + name.substring(1));
  }

  public boolean isGetter(MethodInfo method) {
    return method.parameters().isEmpty()
        && (isNamed(method, getterName()) || isNamed(method, prefixed(option("getPrefix", "get"))));
  }

  /** Whether a method has the setter's name and one parameter, of any type. */
  public boolean isNamedAsSetter(MethodInfo method) {
    return method.parameters().size() == 1 && isNamed(method, setterName());
  }

  public boolean isSetter(MethodInfo method) {
    return isNamedAsSetter(method)
        && Types.unboxed(method.parameters().get(0)).equals(Types.unboxed(field.type()));
  }

  public boolean isAccessor(MethodInfo method) {
    return isGetter(method) || isSetter(method);
  }

  /**
   * Whether a written instance method has this name, ignoring the case of every letter. Case is
   * ignored because tools differ on {@code getxCoord} and {@code getXCoord}.
   */
  private static boolean isNamed(MethodInfo method, String name) {
    return method.isWritten() && !method.is(ACC_STATIC) && method.name().equalsIgnoreCase(name);
  }
}
