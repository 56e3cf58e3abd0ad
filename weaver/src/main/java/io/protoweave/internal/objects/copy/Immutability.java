package io.protoweave.internal.objects.copy;

import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.PerClass;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the deeply immutable objects in one object graph, which a copy can share. {@link
 * SharingRules} decides by class alone, so it cannot tell a final field that holds {@code
 * List.of(..)} from one that holds an {@code ArrayList}. This class looks at instances: an object
 * is immutable if neither it nor anything that it reaches can change.
 */
final class Immutability {
  private static final Set<String> CACHED_HASHES = Set.of("hash", "hashCode", "cachedHashCode");

  /** What a class says about its instances. */
  private enum Kind {
    IMMUTABLE_CONTAINER,
    FINAL_FIELDS,
    /**
     * All fields are final except a cached hash code. Such an object counts as immutable only if it
     * is a constant.
     */
    CACHES_HASH,
    MUTABLE
  }

  private static final ClassValue<Kind> KINDS =
      new PerClass<>() {
        @Override
        protected Kind make(Class<?> type) {
          return kindOf(type);
        }
      };

  private static final ClassValue<List<MethodHandle>> CONSTANTS =
      new PerClass<>() {
        @Override
        protected List<MethodHandle> make(Class<?> type) {
          return Stream.<Class<?>>iterate(type, at -> !Jvm.isJdk(at), Class::getSuperclass)
              .flatMap(at -> Stream.of(at.getDeclaredFields()))
              .filter(field -> Modifier.isStatic(field.getModifiers()) && isFinal(field))
              .filter(field -> field.getType().isAssignableFrom(type))
              .map(Immutability::getterOf)
              .toList();
        }
      };

  private final IdentityHashMap<Object, Boolean> known = new IdentityHashMap<>();

  /** Whether an object that is not {@linkplain SharingRules#isShared shared} is immutable. */
  boolean holdsFor(Object object) {
    if (KINDS.get(object.getClass()) == Kind.MUTABLE) {
      return false;
    }
    if (!known.containsKey(object)) {
      explore(object);
    }
    return known.getOrDefault(object, false);
  }

  /**
   * Classifies everything reachable from {@code start}, in two passes so that cycles work. The
   * first assumes that each object is immutable. The second propagates "mutable" backwards to every
   * object that refers to a mutable one.
   */
  private void explore(Object start) {
    IdentityHashMap<Object, List<Object>> holders = new IdentityHashMap<>();
    Deque<Object> unvisited = new ArrayDeque<>(List.of(start));
    Deque<Object> mutable = new ArrayDeque<>();
    known.put(start, true);
    for (Object at = unvisited.poll(); at != null; at = unvisited.poll()) {
      List<@Nullable Object> parts = partsOf(at);
      if (parts == null) {
        mutable.add(at);
        continue;
      }
      for (Object part : parts) {
        if (part == null || SharingRules.isShared(part)) {
          continue;
        }
        holders.computeIfAbsent(part, any -> new ArrayList<>(1)).add(at);
        Boolean immutable = known.putIfAbsent(part, true);
        if (immutable == null) {
          unvisited.add(part);
        } else if (!immutable) {
          mutable.add(at);
        }
      }
    }
    for (Object at = mutable.poll(); at != null; at = mutable.poll()) {
      if (Boolean.TRUE.equals(known.put(at, false))) {
        mutable.addAll(holders.getOrDefault(at, List.of()));
      }
    }
  }

  /** Returns what an object refers to, or null if the object itself can change. */
  private static @Nullable List<@Nullable Object> partsOf(Object object) {
    Kind kind = KINDS.get(object.getClass());
    List<@Nullable Object> parts = new ArrayList<>();
    if (kind == Kind.IMMUTABLE_CONTAINER) {
      addElements(object, parts);
      return parts;
    }
    boolean isConstant = kind != Kind.MUTABLE && isConstant(object);
    if (kind != Kind.FINAL_FIELDS && !isConstant) {
      return null;
    }
    for (RawField field : RawField.allOf(object.getClass())) {
      Object value = field.get(object);
      // Before List.of, an unmodifiable wrapper of a private copy was how to write a constant.
      if (isConstant && value != null && JdkWrappers.isUnmodifiable(value)) {
        addElements(value, parts);
      } else {
        parts.add(value);
      }
    }
    return parts;
  }

  private static void addElements(Object container, List<@Nullable Object> parts) {
    if (container instanceof Map<?, ?> map) {
      parts.addAll(map.keySet());
      parts.addAll(map.values());
    } else {
      parts.addAll((Collection<?>) container);
    }
  }

  /** Whether a static final field of the object's own class, or a superclass, holds it. */
  private static boolean isConstant(Object object) {
    return CONSTANTS.get(object.getClass()).stream().anyMatch(it -> HandleCalls.call(it) == object);
  }

  private static MethodHandle getterOf(Field field) {
    try {
      return MemberHandles.erase(Jvm.trusted().unreflectGetter(field));
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("The trusted lookup cannot read " + field, e);
    }
  }

  private static Kind kindOf(Class<?> type) {
    if (isImmutableContainer(type)) {
      return Kind.IMMUTABLE_CONTAINER;
    }
    List<Field> changing =
        RawField.allOf(type).stream().map(RawField::field).filter(it -> !isFinal(it)).toList();
    if (changing.isEmpty()) {
      return type.isArray() ? Kind.MUTABLE : Kind.FINAL_FIELDS;
    }
    return changing.size() == 1
            && changing.get(0).getType() == int.class
            && CACHED_HASHES.contains(changing.get(0).getName())
        ? Kind.CACHES_HASH
        : Kind.MUTABLE;
  }

  /**
   * Recognises immutable collections by name. They hold arrays and lazily filled caches, so their
   * fields look mutable.
   */
  private static boolean isImmutableContainer(Class<?> type) {
    String name = type.getName();
    return (Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type))
        && (name.startsWith("java.util.ImmutableCollections$")
            || name.startsWith("java.util.Collections$Singleton")
            || name.startsWith("java.util.Collections$Empty")
            || name.startsWith("java.util.Collections$Copies")
            || MemberHandles.supertype(type, "com/google/common/collect/ImmutableCollection")
                != null
            || MemberHandles.supertype(type, "com/google/common/collect/ImmutableMap") != null);
  }

  private static boolean isFinal(Field field) {
    return Modifier.isFinal(field.getModifiers());
  }
}
