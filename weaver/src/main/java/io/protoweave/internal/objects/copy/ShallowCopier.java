package io.protoweave.internal.objects.copy;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.runtime.jvm.ClassEditor;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ObjectAllocator;
import io.protoweave.internal.runtime.jvm.RawField;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes shallow copies. A JDK container, string builder or similar data holder also gets its own
 * <em>storage</em>: the internal arrays and nodes that hold its content. If those were shared, a
 * write to the copy would corrupt the original.
 */
public final class ShallowCopier {
  private static final String CLONE = "()Ljava/lang/Object;";
  private static final MethodHandle OWN_CLONE =
      MemberHandles.method(Object.class, INVOKEVIRTUAL, "clone", CLONE);

  private ShallowCopier() {}

  /**
   * Copies a state object for a clone of its owner, using its own {@code clone()} if it is {@code
   * Cloneable}. A record, or a service such as an executor, is shared instead.
   */
  public static Object copy(Object original) {
    if (original instanceof Record || SharingRules.isService(original.getClass())) {
      return original;
    }
    if (!(original instanceof Cloneable) || original.getClass().isArray()) {
      return content(original, ShallowCopier::fields);
    }
    Object clone = requireNonNull(HandleCalls.call(OWN_CLONE, original));
    Class<?> base = SharingRules.jdkClassOf(original.getClass());
    // If the JDK superclass is not Cloneable, Object.clone() has left its storage shared with the
    // original.
    if (clone != original && !Cloneable.class.isAssignableFrom(base) && hasJdkStorage(original)) {
      Object whole = content(original, ShallowCopier::fields);
      RawField.allOf(base).forEach(field -> field.set(clone, field.get(whole)));
    }
    return clone;
  }

  /** Copies an object with {@code shell}, and gives the copy its own storage. */
  public static Object content(Object original, UnaryOperator<Object> shell) {
    if (!hasElements(original) && !hasJdkStorage(original)) {
      return shell.apply(original);
    }
    Object copy = shell.apply(original);
    giveStorage(original, copy, shell, element -> element);
    return copy;
  }

  /**
   * Turns a fresh shell of a container or array into a copy with its own storage.
   *
   * @param shell makes the shells of the storage
   * @param elements returns what the copy holds in place of an element, or of a map's value
   */
  public static void giveStorage(
      Object original,
      Object copy,
      UnaryOperator<Object> shell,
      UnaryOperator<@Nullable Object> elements) {
    GraphCopy graph = new GraphCopy((part, any) -> isStorage(part) ? shell.apply(part) : part);
    graph.adopt(original, copy);
    if (original instanceof Map<?, ?> map) {
      map.forEach((key, value) -> graph.replace(key, key));
    }
    for (Object element : elementsOf(original)) {
      graph.replace(element, elements.apply(element));
    }
    for (RawField field : RawField.allOf(copy.getClass())) {
      boolean isOuter = field.field().getName().startsWith("this$");
      Object value = field.get(copy);
      if (!Jvm.isJdk(field.field().getDeclaringClass())
          && (!hasElements(original) || (isOuter && !hasElements(value)))) {
        graph.replace(value, value);
      } else if (value != null
          && JdkWrappers.contentOf(value) == original
          && original instanceof Map) {
        // Clear the cached key set, values or entry set. The copy creates its own on demand.
        field.set(copy, null);
      }
    }
    graph.finish();
  }

  /**
   * Returns the elements of a collection, an array of objects or an {@code AtomicReferenceArray},
   * or the values of a map or of Guava's multimaps and tables. For any other object, the list is
   * empty.
   */
  public static List<@Nullable Object> elementsOf(Object container) {
    List<@Nullable Object> elements = new ArrayList<>();
    if (container instanceof Map<?, ?> map) {
      map.forEach((key, value) -> elements.add(value));
    } else if (container instanceof Collection<?> items) {
      elements.addAll(items);
    } else if (container instanceof Object[] array) {
      elements.addAll(Arrays.asList(array));
    } else if (container instanceof AtomicReferenceArray<?> array) {
      for (int i = 0; i < array.length(); i++) {
        elements.add(array.get(i));
      }
    } else {
      Stream.of("Multimap", "Table")
          .map(
              name ->
                  MemberHandles.supertype(
                      container.getClass(), "com/google/common/collect/" + name))
          .filter(Objects::nonNull)
          .map(
              type ->
                  MemberHandles.method(type, INVOKEINTERFACE, "values", "()Ljava/util/Collection;"))
          .forEach(
              values ->
                  elements.addAll(
                      (Collection<?>) requireNonNull(HandleCalls.call(values, container))));
    }
    return elements;
  }

  private static boolean isContainer(@Nullable Object object) {
    return object instanceof Map || object instanceof Collection;
  }

  /** Guava's multimaps, tables and range sets are neither maps nor collections. */
  private static boolean hasElements(@Nullable Object object) {
    return isContainer(object) || (object != null && isOfGuava(object.getClass()));
  }

  private static boolean isOfGuava(Class<?> type) {
    return type.getPackageName().equals("com.google.common.collect");
  }

  private static boolean hasJdkStorage(Object object) {
    Class<?> base = SharingRules.jdkClassOf(object.getClass());
    boolean isBox =
        object instanceof Optional
            || object instanceof AtomicReference
            || object instanceof Map.Entry
            || base.getName().matches("java.util.concurrent.atomic.Atomic\\w+Reference");
    return !isBox
        && !base.isArray()
        && !RawField.allOf(base).isEmpty()
        && (base == object.getClass() || SharingRules.holdsData(base));
  }

  /**
   * Whether an object that a container refers to, other than an element, is part of the container's
   * own storage.
   */
  private static boolean isStorage(Object part) {
    Class<?> type = part.getClass();

    return !(part instanceof Comparator)
        && (type.isArray()
            || Jvm.isJdk(type)
            || part instanceof Map.Entry
            || isContainer(part)
            || isOfGuava(type)
            || containerAround(type) != null);
  }

  /**
   * Returns the map or collection class that a class is nested in, if any. Libraries that are
   * compiled for Java 8, such as Guava, have no nest hosts, so the enclosing classes are asked.
   */
  static @Nullable Class<?> containerAround(Class<?> type) {
    for (Class<?> at = type.getEnclosingClass(); at != null; at = at.getEnclosingClass()) {
      if (Map.class.isAssignableFrom(at) || Collection.class.isAssignableFrom(at)) {
        return at;
      }
    }
    return null;
  }

  /**
   * Returns a shell: a new object with the same fields, or a new array with the same elements. The
   * classes that {@link JdkRebuilds} handles get new storage at once, and a lock's owner and
   * waiters are left out.
   */
  public static Object fields(Object original) {
    Class<?> type = original.getClass();
    if (type.isArray()) {
      Object copy = Array.newInstance(type.getComponentType(), Array.getLength(original));
      System.arraycopy(original, 0, copy, 0, Array.getLength(original));
      return copy;
    }
    Object copy = ObjectAllocator.allocate(type);
    copyFields(original, copy);
    Object rebuilt = JdkRebuilds.of(original);
    if (rebuilt != null) {
      copyFields(rebuilt, copy);
    }
    return copy;
  }

  /** Gives a shell the storage of a clone of its original, if the JDK can clone that. */
  static void takeStorageOfClone(Object original, Object shell) {
    Class<?> base = SharingRules.jdkClassOf(original.getClass());
    if (Cloneable.class.isAssignableFrom(base) && base.isInstance(shell)) {
      Object clone =
          HandleCalls.call(MemberHandles.method(base, INVOKESPECIAL, "clone", CLONE), original);
      RawField.allOf(base).forEach(field -> field.set(shell, field.get(requireNonNull(clone))));
    }
  }

  /** Copies the fields of an object into one of its class, or of a subclass. */
  static void copyFields(Object from, Object to) {
    for (RawField field : RawField.allOf(from.getClass())) {
      if (!isHoldOnLock(field.field())) {
        field.set(to, field.get(from));
      }
    }
    ClassEditor editor = Jvm.editorIfAny();
    if (editor != null) {
      editor.copyAddedFields(from, to);
    }
  }

  /**
   * Whether a field holds a lock's owner or waiters. These are not copied, so the copy of a lock is
   * unlocked.
   */
  private static boolean isHoldOnLock(Field field) {
    return field.getDeclaringClass().getPackageName().equals("java.util.concurrent.locks")
        && !Modifier.isFinal(field.getModifiers());
  }
}
