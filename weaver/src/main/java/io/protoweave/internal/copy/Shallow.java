package io.protoweave.internal.copy;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.jvm.Allocator;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.RawField;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;

/** Copies one object, and nothing that it refers to. */
public final class Shallow {
  private Shallow() {}

  /** Copies an object: by its own {@code clone()} if it has one, else as {@link #content}. */
  public static Object copy(Object original) {
    if (original instanceof Record) {
      return original;
    }
    return original instanceof Cloneable && !original.getClass().isArray()
        ? requireNonNull(
            Calls.call(
                Members.method(Object.class, INVOKEVIRTUAL, "clone", "()Ljava/lang/Object;"),
                original))
        : content(original, Shallow::fields);
  }

  /**
   * Copies an object with {@code shell}. One of the JDK's containers, or a subclass, also gets its
   * own inside: a copy of its fields would share its array.
   */
  public static Object content(Object original, UnaryOperator<Object> shell) {
    Object copy = shell.apply(original);
    if (!hasAnInside(copy)) {
      return copy;
    }
    GraphCopy graph = new GraphCopy((each, any) -> fields(each));
    graph.adopt(original, copy);
    if (copy instanceof Map<?, ?> map) {
      map.forEach((key, value) -> Arrays.asList(key, value).forEach(graph::share));
    } else if (copy instanceof Collection<?> items) {
      items.forEach(graph::share);
    }
    for (RawField field : RawField.allOf(copy.getClass())) {
      if (!Jvm.isJdk(field.field().getDeclaringClass())) {
        graph.share(field.get(copy));
      }
    }
    graph.finish();
    return copy;
  }

  private static boolean hasAnInside(Object object) {
    boolean isBox =
        object instanceof Optional
            || object instanceof AtomicReference
            || object instanceof Map.Entry;
    return object instanceof Map
        || object instanceof Collection
        || (Jvm.isJdk(object.getClass()) && !object.getClass().isArray() && !isBox);
  }

  /** Copies an object's fields, or an array's elements. */
  public static Object fields(Object original) {
    Class<?> type = original.getClass();
    if (type.isArray()) {
      Object copy = Array.newInstance(type.getComponentType(), Array.getLength(original));
      System.arraycopy(original, 0, copy, 0, Array.getLength(original));
      return copy;
    }
    if (type == WeakHashMap.class) {
      // Its entries are references, which only the collector can make.
      return new WeakHashMap<>((Map<?, ?>) original);
    }
    Object copy = Allocator.allocate(type);
    for (RawField field : RawField.allOf(type)) {
      if (!isHoldOnLock(field.field())) {
        field.set(copy, field.get(original));
      }
    }
    return copy;
  }

  /** The copy of a lock is free, and nothing waits for it. */
  private static boolean isHoldOnLock(Field field) {
    return field.getDeclaringClass().getPackageName().equals("java.util.concurrent.locks")
        && !Modifier.isFinal(field.getModifiers());
  }
}
