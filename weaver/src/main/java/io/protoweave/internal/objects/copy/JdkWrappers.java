package io.protoweave.internal.objects.copy;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.Unchecked;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Looks inside the JDK containers that only delegate to another container: the unmodifiable,
 * synchronized and checked wrappers of {@link Collections}, and a map's key set, values and entry
 * set.
 */
public final class JdkWrappers {
  private static final String COLLECTIONS = "java.util.Collections$";
  private static final List<String> KINDS = List.of("unmodifiable", "synchronized", "checked");

  private JdkWrappers() {}

  /**
   * Returns the container that backs a wrapper, or the map behind a key set, values or entry set.
   * Returns null for any other object.
   */
  public static @Nullable Object contentOf(Object container) {
    if (kindOf(container) != null) {
      return field(container, container instanceof Map ? "m" : "c");
    }
    if (!(container instanceof Collection) || !Jvm.isJdk(container.getClass())) {
      return null;
    }
    return Stream.of("this$0", "map", "m")
        .map(name -> field(container, name))
        .filter(owner -> owner instanceof Map<?, ?> map && isPartOf(map, container))
        .findFirst()
        .orElse(null);
  }

  /**
   * Whether the container is the map's key set, values or entry set. This reads the fields that
   * cache them, because the map's methods may be overridden or may return new objects.
   */
  private static boolean isPartOf(Map<?, ?> map, Object container) {
    return Stream.of("keySet", "navigableKeySet", "values", "entrySet")
        .anyMatch(name -> holds(map, name, container));
  }

  private static boolean holds(Object map, String name, Object view) {
    return RawField.allOf(map.getClass()).stream()
        .anyMatch(raw -> raw.field().getName().equals(name) && raw.get(map) == view);
  }

  /** Wraps {@code content} in the same way that {@code wrapper} wraps its own content. */
  public static Object rewrap(Object wrapper, Object content) {
    String kind = kindOf(wrapper);
    if (kind == null) {
      Map<?, ?> map = (Map<?, ?>) content;
      if (holds(requireNonNull(contentOf(wrapper)), "entrySet", wrapper)) {
        return map.entrySet();
      }
      return wrapper instanceof Set ? map.keySet() : map.values();
    }
    Method best = null;
    for (Method method : Collections.class.getMethods()) {
      Class<?> type = method.getReturnType();
      if (method.getName().startsWith(kind)
          && type.isInstance(wrapper)
          && type.isInstance(content)
          && (best == null || best.getReturnType().isAssignableFrom(type))) {
        best = method;
      }
    }
    List<@Nullable Object> arguments = new ArrayList<>(List.of(content));
    if (kind.equals("checked")) {
      Stream.of("type", "keyType", "valueType")
          .map(name -> field(wrapper, name))
          .filter(type -> type != null)
          .forEach(arguments::add);
    }
    try {
      return requireNonNull(best).invoke(null, arguments.toArray());
    } catch (ReflectiveOperationException e) {
      throw Unchecked.rethrow(e);
    }
  }

  /** Returns the lock of a synchronized wrapper; null for any other object. */
  public static @Nullable Object mutexOf(Object container) {
    return "synchronized".equals(kindOf(container)) ? field(container, "mutex") : null;
  }

  static boolean isUnmodifiable(Object container) {
    return "unmodifiable".equals(kindOf(container));
  }

  /** Returns the container that stores a map's or set's keys: for most sets, the map inside. */
  public static Object tableOf(Object container) {
    Object table = container;
    for (Object inside = container; inside != null; inside = insideOf(table)) {
      table = inside;
    }
    return table;
  }

  private static @Nullable Object insideOf(Object container) {
    Object content = contentOf(container);
    if (content != null || !(container instanceof Set)) {
      return content;
    }
    Object map = field(container, "map");
    map = map != null ? map : field(container, "m");
    return map instanceof Map ? map : null;
  }

  private static @Nullable String kindOf(Object container) {
    String name = container.getClass().getName();
    if (!name.startsWith(COLLECTIONS)
        || !(container instanceof Collection || container instanceof Map)) {
      return null;
    }
    // The entry sets of wrapped maps are nested one deeper, and wrap each entry too.
    return KINDS.stream()
        .filter(kind -> name.regionMatches(true, COLLECTIONS.length(), kind, 0, kind.length()))
        .filter(kind -> name.indexOf('$', COLLECTIONS.length()) < 0)
        .findFirst()
        .orElse(null);
  }

  /** Reads a field that a class of the JDK declares. Returns null if there is none of that name. */
  static @Nullable Object field(Object object, String name) {
    for (RawField raw : RawField.allOf(object.getClass())) {
      if (raw.field().getName().equals(name) && Jvm.isJdk(raw.field().getDeclaringClass())) {
        return raw.get(object);
      }
    }
    return null;
  }
}
