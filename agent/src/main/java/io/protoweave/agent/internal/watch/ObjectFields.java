package io.protoweave.agent.internal.watch;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.PerClass;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** For each class, the instance fields that a watch shows, with those of superclasses first. */
final class ObjectFields extends PerClass<List<ObjectFields.Shown>> {
  private final JdkAccess access;
  private final HiddenAttributes hidden;

  /**
   * One field.
   *
   * @param getter null if the value is not to be shown; then {@code remark} stands for it
   * @param inherits for a field of a {@code Delegating} class, reads the flag that says whether the
   *     value is the prototype's
   */
  record Shown(
      String name,
      @Nullable MethodHandle getter,
      String remark,
      @Nullable MethodHandle inherits,
      @Nullable MethodHandle prototype) {
    @Nullable Object read(Object object) {
      Object owner = object;
      while (inherits != null
          && prototype != null
          && Boolean.TRUE.equals(JdkAccess.call(inherits, owner))) {
        owner = requireNonNull(JdkAccess.call(prototype, owner));
      }
      return JdkAccess.call(requireNonNull(getter), owner);
    }
  }

  ObjectFields(JdkAccess access) {
    this.access = access;
    hidden = new HiddenAttributes(access);
  }

  @Override
  protected List<Shown> make(Class<?> type) {
    if (type.getSuperclass() == null || isOpaque(type)) {
      return List.of();
    }
    List<Shown> all = new ArrayList<>(get(type.getSuperclass()));
    try {
      Field[] declared = type.getDeclaredFields();
      for (Field field : declared) {
        if (!Modifier.isStatic(field.getModifiers()) && !isPlumbing(field)) {
          all.add(describe(field, declared));
        }
      }
    } catch (LinkageError | IllegalAccessException e) {
      // Reflection needs the types of all the fields, and one of them is missing.
      all.add(new Shown("...", null, ValueFormatter.UNREADABLE, null, null));
    }
    return List.copyOf(all);
  }

  /** Whether the fields that a class declares are the business of the JVM or of the agent. */
  private static boolean isOpaque(Class<?> type) {
    return type == Throwable.class
        || type == NullPointerException.class
        || type == Thread.class
        || type == Reference.class
        || ClassLoader.class.isAssignableFrom(type)
        || type == Module.class
        || type == Proxy.class
        || type.getName().equals("io.protoweave.Mixin");
  }

  private static boolean isPlumbing(Field field) {
    String name = field.getName();
    return name.startsWith(SyntheticNames.PREFIX)
        || name.startsWith("CGLIB$")
        || (field.isSynthetic() && name.startsWith("this$"));
  }

  private Shown describe(Field field, Field[] siblings) throws IllegalAccessException {
    String name = field.getName();
    if (hidden.includes(field)) {
      return new Shown(name, null, ValueFormatter.HIDDEN, null, null);
    }
    MethodHandle inherits =
        getterAmong(
            siblings, SyntheticNames.inheritsPrefix(field.getType().descriptorString()) + name);
    MethodHandle prototype = null;
    for (Class<?> at = field.getDeclaringClass();
        inherits != null && prototype == null && at != null;
        at = at.getSuperclass()) {
      prototype = getterAmong(at.getDeclaredFields(), SyntheticNames.PROTOTYPE_FIELD);
    }
    return new Shown(name, getterOf(field), "", inherits, prototype);
  }

  private @Nullable MethodHandle getterAmong(Field[] fields, String name)
      throws IllegalAccessException {
    for (Field field : fields) {
      if (field.getName().equals(name)) {
        return getterOf(field);
      }
    }
    return null;
  }

  private MethodHandle getterOf(Field field) throws IllegalAccessException {
    return JdkAccess.generic(access.trusted().unreflectGetter(field));
  }
}
