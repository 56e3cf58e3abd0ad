package io.protoweave.internal.objects.operations;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.copy.ValueSnapshot;
import io.protoweave.internal.objects.field.AttributeField;
import io.protoweave.internal.objects.field.ManagedLayout;
import io.protoweave.internal.objects.field.ObjectCopier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Puts the values of several sources into a map, or into an object's attributes. */
public final class ObjectExtender {
  private final String operation;
  private final Deque<Merge> pendingMerges = new ArrayDeque<>();

  /** The merged result for each pair of old and new value. It stops the walk at a cycle. */
  private final IdentityHashMap<Object, IdentityHashMap<Object, Object>> results =
      new IdentityHashMap<>();

  /** A pending merge of a source into a fresh copy. */
  private record Merge(Object target, Object source) {}

  private ObjectExtender(String operation) {
    this.operation = operation;
  }

  /** Computes all new values on copies first, and only then writes them to the target. */
  public static void extend(
      Object target, @Nullable Object[] sources, boolean deep, String operation) {
    ObjectExtender extender = new ObjectExtender(operation);
    Map<Object, @Nullable Object> next = new LinkedHashMap<>();
    for (Object source : sources) {
      if (source != null && deep) {
        extender.mergeInto(next, target, requireNonNull(ObjectCopier.deep(source)));
      } else if (source != null) {
        next.putAll(extender.entriesOf(source));
      }
    }
    extender.write(target, next);
  }

  private void mergeInto(Map<Object, @Nullable Object> next, Object target, Object source) {
    entriesOf(source)
        .forEach(
            (key, value) -> {
              Object old = next.containsKey(key) ? next.get(key) : valueOf(target, key);
              next.put(key, merged(old, value));
            });
    for (Merge merge = pendingMerges.poll(); merge != null; merge = pendingMerges.poll()) {
      Object nested = merge.target;
      Map<Object, @Nullable Object> values = entriesOf(merge.source);
      values.replaceAll((key, value) -> merged(valueOf(nested, key), value));
      write(nested, values);
    }
  }

  private @Nullable Object merged(@Nullable Object old, @Nullable Object value) {
    if (old == null || value == null || !merges(old, value)) {
      return value;
    }
    return results
        .computeIfAbsent(old, any -> new IdentityHashMap<>())
        .computeIfAbsent(
            value,
            any -> {
              Object copy =
                  old instanceof Map<?, ?> map && !isKnownMutable(map)
                      ? new LinkedHashMap<>(map)
                      : ObjectCopier.shallow(old);
              pendingMerges.add(new Merge(copy, value));
              return copy;
            });
  }

  private static boolean isKnownMutable(Map<?, ?> map) {
    return map instanceof Cloneable || map instanceof ConcurrentHashMap;
  }

  private static boolean merges(Object old, Object value) {
    if (SharingRules.isShared(value)) {
      return old instanceof Map && value instanceof Map;
    }
    return old instanceof Map
        ? value instanceof Map
        : !SharingRules.isShared(old)
            && !ManagedLayout.of(old.getClass()).attributes().isEmpty()
            && (value instanceof Map || value.getClass() == old.getClass());
  }

  private Map<Object, @Nullable Object> entriesOf(Object source) {
    return source instanceof Map<?, ?> map
        ? new LinkedHashMap<>(map)
        : AttributeAccess.read(
            source, attribute -> !attribute.isHidden() && !attribute.isPrivate(), operation);
  }

  private static @Nullable Object valueOf(Object target, Object key) {
    if (target instanceof Map<?, ?> map) {
      return map.get(key);
    }
    AttributeField attribute = ManagedLayout.of(target.getClass()).attributes().get(key);
    return attribute == null ? null : attribute.read(target);
  }

  @SuppressWarnings("unchecked")
  private void write(Object target, Map<Object, @Nullable Object> values) {
    Deque<Runnable> undo = new ArrayDeque<>();
    try {
      if (target instanceof Map<?, ?> map) {
        values.forEach((key, value) -> put((Map<Object, @Nullable Object>) map, key, value, undo));
      } else {
        set(target, values, undo);
      }
      undo.clear();
    } finally {
      undo.forEach(Runnable::run);
    }
  }

  private static void put(
      Map<Object, @Nullable Object> map, Object key, @Nullable Object value, Deque<Runnable> undo) {
    boolean had = map.containsKey(key);
    Object old = map.put(key, value);
    undo.push(had ? () -> map.put(key, old) : () -> map.remove(key));
  }

  /**
   * Sets attributes, recording how to undo each. A read-only attribute is skipped if the value is
   * unchanged, so that an object can be extended from another of its class.
   */
  private void set(Object target, Map<Object, @Nullable Object> values, Deque<Runnable> undo) {
    Map<AttributeField, @Nullable Object> converted = new LinkedHashMap<>();
    AttributeAccess.attributesOf(target.getClass(), operation)
        .forEach(
            (name, attribute) -> {
              if (values.containsKey(name)) {
                Object value = attribute.convert(target.getClass(), values.get(name), operation);
                if (!attribute.info().isReadOnly()
                    || !ValueSnapshot.of(value).describes(attribute.read(target))) {
                  converted.put(attribute.reached(true, operation), value);
                }
              }
            });
    converted.forEach(
        (attribute, value) -> {
          Runnable restore = attribute.snapshot(target);
          attribute.callSetter(target, value);
          undo.push(restore);
        });
  }
}
