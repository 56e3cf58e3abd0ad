package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Direct access to an instance field, even a final one, bypassing any prototype or default.
 *
 * @param getter {@code (Object)T}, with references erased
 * @param setter {@code (Object, T)void}
 */
public record RawField(Field field, MethodHandle getter, MethodHandle setter) {
  private static final ClassValue<List<RawField>> ALL =
      new PerClass<>() {
        @Override
        protected List<RawField> make(Class<?> type) {
          List<RawField> all =
              new ArrayList<>(type.getSuperclass() == null ? List.of() : get(type.getSuperclass()));
          for (Field field : type.getDeclaredFields()) {
            if (!Modifier.isStatic(field.getModifiers())) {
              all.add(of(field));
            }
          }
          return List.copyOf(all);
        }
      };

  /**
   * Returns the instance fields of a class and its superclasses, with those of superclasses first.
   */
  public static List<RawField> allOf(Class<?> type) {
    return ALL.get(type);
  }

  public static RawField named(Class<?> declarer, String name) {
    for (RawField raw : allOf(declarer)) {
      if (raw.field.getDeclaringClass() == declarer && raw.field.getName().equals(name)) {
        return raw;
      }
    }
    throw MemberHandles.missing(declarer, new NoSuchFieldException(name));
  }

  /** Finds a field by its type as well, since an obfuscator may give several the same name. */
  public static RawField described(Class<?> declarer, FieldInfo info) {
    for (RawField raw : allOf(declarer)) {
      if (raw.field.getDeclaringClass() == declarer && raw.fits(info)) {
        return raw;
      }
    }
    throw MemberHandles.missing(declarer, new NoSuchFieldException(info.name()));
  }

  /** Whether it has that field's name and type. */
  public boolean fits(FieldInfo info) {
    return field.getName().equals(info.name())
        && field.getType().descriptorString().equals(info.descriptor());
  }

  private static RawField of(Field field) {
    Class<?> owner = field.getDeclaringClass();
    try {
      return new RawField(
          field,
          MemberHandles.erase(Jvm.trusted().findGetter(owner, field.getName(), field.getType())),
          MemberHandles.erase(Jvm.trusted().findSetter(owner, field.getName(), field.getType())));
    } catch (ReflectiveOperationException e) {
      throw MemberHandles.missing(owner, e);
    }
  }

  /**
   * Whether the field is bookkeeping: added by the agent, or declared by the api's {@code Mixin}
   * class.
   */
  public boolean isPlumbing() {
    return field.getName().startsWith(SyntheticNames.PREFIX)
        || ApiNames.owns(Types.nameOf(field.getDeclaringClass()));
  }

  /** Returns an erased handle that accesses the field with the given memory ordering. */
  public MethodHandle access(VarHandle.AccessMode mode) {
    try {
      return MemberHandles.erase(Jvm.trusted().unreflectVarHandle(field).toMethodHandle(mode));
    } catch (IllegalAccessException e) {
      throw MemberHandles.missing(field.getDeclaringClass(), e);
    }
  }

  /** Returns the field's zero value: null, 0 or false. */
  public @Nullable Object zero() {
    return field.getType().isPrimitive()
        ? Array.get(Array.newInstance(field.getType(), 1), 0)
        : null;
  }

  public @Nullable Object get(Object object) {
    return HandleCalls.call(getter, object);
  }

  public void set(Object object, @Nullable Object value) {
    HandleCalls.call(setter, object, value);
  }
}
