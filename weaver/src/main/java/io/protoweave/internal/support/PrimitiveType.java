package io.protoweave.internal.support;

import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Java's primitive types, with their wrappers and widening conversions. The rules that work on
 * class files and the run time, which works on values, both take them from here.
 */
public enum PrimitiveType {
  BOOLEAN(boolean.class, Boolean.class),
  CHAR(char.class, Character.class),
  BYTE(byte.class, Byte.class),
  SHORT(short.class, Short.class),
  INT(int.class, Integer.class),
  LONG(long.class, Long.class),
  FLOAT(float.class, Float.class),
  DOUBLE(double.class, Double.class);

  private static final PrimitiveType[] ALL = values();

  private final Class<?> primitive;
  private final Class<?> wrapper;

  PrimitiveType(Class<?> primitive, Class<?> wrapper) {
    this.primitive = primitive;
    this.wrapper = wrapper;
  }

  /** Returns the constant for a primitive class or its wrapper, and null for any other class. */
  public static @Nullable PrimitiveType of(Class<?> type) {
    for (PrimitiveType each : ALL) {
      if (each.primitive == type || each.wrapper == type) {
        return each;
      }
    }
    return null;
  }

  /** Returns the constant for a primitive type or its wrapper, and null for any other type. */
  public static @Nullable PrimitiveType of(Type type) {
    String name = type.getClassName();
    for (PrimitiveType each : ALL) {
      Class<?> form = type.getSort() == Type.OBJECT ? each.wrapper : each.primitive;
      if (form.getName().equals(name)) {
        return each;
      }
    }
    return null;
  }

  public Class<?> primitive() {
    return primitive;
  }

  public Class<?> wrapper() {
    return wrapper;
  }

  /** Whether {@code target} is this type, or one that it widens to (JLS 5.1.2). */
  public boolean widensTo(PrimitiveType target) {
    if (this == target) {
      return true;
    }
    // The numeric types are declared from narrowest to widest.
    return this != BOOLEAN && target.compareTo(this == CHAR ? SHORT : this) > 0;
  }
}
