package io.protoweave.internal.support;

import java.util.List;
import java.util.StringJoiner;
import org.objectweb.asm.Type;

/** Facts about types that need no class file, and their spelling in messages. */
public final class Types {
  public static final String OBJECT_NAME = "java/lang/Object";
  public static final Type OBJECT = Type.getObjectType(OBJECT_NAME);
  public static final Type OBJECTS = Type.getType("[Ljava/lang/Object;");

  /** The type of the literal {@code null}. */
  public static final Type NULL = Type.getObjectType("null");

  private Types() {}

  public static boolean isPrimitive(Type type) {
    return type.getSort() >= Type.BOOLEAN && type.getSort() <= Type.DOUBLE;
  }

  public static boolean isVoid(Type type) {
    return type.getSort() == Type.VOID;
  }

  /** Returns a primitive's wrapper, and any other type as it is. */
  public static Type boxed(Type type) {
    PrimitiveType primitive = isPrimitive(type) ? PrimitiveType.of(type) : null;
    return primitive == null ? type : Type.getType(primitive.wrapper());
  }

  /** Returns a wrapper's primitive, and any other type as it is. */
  public static Type unboxed(Type type) {
    PrimitiveType primitive = PrimitiveType.of(type);
    return primitive == null ? type : Type.getType(primitive.primitive());
  }

  /** Returns {@code Object} for every reference type. */
  public static Type erased(Type type) {
    return type.getSort() >= Type.ARRAY ? OBJECT : type;
  }

  /** Returns the part of a method descriptor that tells overloads apart. */
  public static String form(List<Type> parameters) {
    StringBuilder form = new StringBuilder();
    for (Type parameter : parameters) {
      form.append(parameter.getDescriptor());
    }
    return form.toString();
  }

  public static String descriptor(Type result, List<Type> parameters) {
    return "(" + form(parameters) + ")" + result.getDescriptor();
  }

  public static String nameOf(Class<?> type) {
    return type.getName().replace('.', '/');
  }

  public static String packageOf(String internalName) {
    return internalName.substring(0, internalName.lastIndexOf('/') + 1);
  }

  /** Whether only the JDK can define a class of this name. */
  public static boolean isJdk(String internalName) {
    return internalName.startsWith("java/");
  }

  public static String spell(String internalName) {
    return internalName.replace('/', '.');
  }

  public static String spell(Type type) {
    return simpleName(type.getClassName().replace('.', '/'));
  }

  public static String spell(String method, List<Type> parameters) {
    StringJoiner spelled = new StringJoiner(", ", method + "(", ")");
    for (Type parameter : parameters) {
      spelled.add(spell(parameter));
    }
    return spelled.toString();
  }

  public static String simpleName(String internalName) {
    String name = internalName.substring(internalName.lastIndexOf('/') + 1);
    String inner = name.substring(name.lastIndexOf('$') + 1);
    return inner.isEmpty() || Character.isDigit(inner.charAt(0)) ? name : inner;
  }

  /** Whether two classes may be written inside one top-level class, going by their names. */
  public static boolean mayBeNestmates(String first, String second) {
    int end = first.indexOf('$', first.lastIndexOf('/') + 1);
    end = end < 0 ? first.length() : end;
    return second.regionMatches(0, first, 0, end)
        && (second.length() == end || second.charAt(end) == '$');
  }

  public static boolean isIdentifier(String text) {
    boolean valid = !text.isEmpty();
    for (int i = 0; valid && i < text.length(); i = text.offsetByCodePoints(i, 1)) {
      valid = Character.isJavaIdentifierPart(text.codePointAt(i));
    }
    return valid;
  }
}
