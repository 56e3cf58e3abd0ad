package io.protoweave.internal.jvm;

import static java.lang.invoke.MethodType.methodType;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Unchecked;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Makes objects without running their constructors. */
public final class Instances {
  /** The JDK's own, since {@code sun.misc} is absent from most modular applications. */
  private static final MethodHandle ALLOCATE = allocator();

  private static final ClassValue<List<MethodHandle>> FIELD_COPIERS =
      new ClassValue<>() {
        @Override
        protected List<MethodHandle> computeValue(Class<?> type) {
          return fieldCopiers(type);
        }
      };

  private Instances() {}

  public static Object allocate(Class<?> type) {
    try {
      return (Object) ALLOCATE.invokeExact(type);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  /** Copies an object: by its own {@code clone()} if it has one, else field by field. */
  public static Object shallowCopy(Object original) {
    if (original instanceof Object[] array) {
      return array.clone();
    }
    if (original instanceof Record) {
      return original;
    }
    try {
      if (!(original instanceof Cloneable) && Types.isJdk(Types.nameOf(original.getClass()))) {
        return copyOfJdk(original);
      }
      return original instanceof Cloneable
          ? (Object)
              Members.method(Object.class, INVOKEVIRTUAL, "clone", "()Ljava/lang/Object;")
                  .invokeExact(original)
          : copyFields(original);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  /** A container's fields are not its content: a copy of them would share its array. */
  @SuppressWarnings("unchecked")
  private static Object copyOfJdk(Object original)
      throws ReflectiveOperationException, IOException {
    if (!(original instanceof Map
        || original instanceof Collection
        || original instanceof Appendable)) {
      return copyFields(original);
    }
    Object copy = original.getClass().getConstructor().newInstance();
    if (original instanceof Map<?, ?> map) {
      ((Map<Object, Object>) copy).putAll(map);
    } else if (original instanceof Collection<?> items) {
      ((Collection<Object>) copy).addAll(items);
    } else {
      ((Appendable) copy).append(original.toString());
    }
    return copy;
  }

  public static Object copyFields(Object original) {
    Object copy = allocate(original.getClass());
    try {
      for (MethodHandle copier : FIELD_COPIERS.get(original.getClass())) {
        copier.invokeExact(copy, original);
      }
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
    return copy;
  }

  private static List<MethodHandle> fieldCopiers(Class<?> type) {
    List<MethodHandle> copiers = new ArrayList<>();
    for (Class<?> at = type; at != null; at = at.getSuperclass()) {
      for (Field field : at.getDeclaredFields()) {
        try {
          if (!Modifier.isStatic(field.getModifiers())) {
            MethodHandle read = Jvm.trusted().unreflectGetter(field);
            copiers.add(
                Members.erase(
                    MethodHandles.filterArguments(Jvm.trusted().unreflectSetter(field), 1, read)));
          }
        } catch (IllegalAccessException e) {
          throw Members.missing(at, e);
        }
      }
    }
    return List.copyOf(copiers);
  }

  private static MethodHandle allocator() {
    Class<?> unsafe = Members.load("jdk/internal/misc/Unsafe", null);
    try {
      Object instance = Jvm.trusted().findStatic(unsafe, "getUnsafe", methodType(unsafe)).invoke();
      return Jvm.trusted()
          .findVirtual(unsafe, "allocateInstance", methodType(Object.class, Class.class))
          .bindTo(instance);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }
}
