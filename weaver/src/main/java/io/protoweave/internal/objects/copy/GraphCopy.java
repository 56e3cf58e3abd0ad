package io.protoweave.internal.objects.copy;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.ClassEditor;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.Problems;
import java.lang.ref.Reference;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Deep-copies an object graph without recursion. Each object first gets a <em>shell</em>, which is
 * a shallow copy. A work queue then replaces each reference in a shell with the shell of the object
 * that it refers to. An identity map preserves cycles and shared references.
 *
 * <p>An unfinished shell still refers to the original's parts, so none of its methods may be
 * called: even iterating a concurrent queue writes to its nodes.
 */
public final class GraphCopy {
  private final BiFunction<Object, GraphCopy, Object> shells;
  private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();
  private final Immutability immutability = new Immutability();
  private final Deque<Object> unfilled = new ArrayDeque<>();
  private final List<Object> hashed = new ArrayList<>();
  private final List<Map<?, ?>> weakMaps = new ArrayList<>();
  private boolean sharesImmutables = true;

  /**
   * {@code shells} makes the shell of an object that is neither {@linkplain SharingRules shared}
   * nor {@linkplain Immutability immutable}. It may return the object itself, to share it.
   */
  public GraphCopy(BiFunction<Object, GraphCopy, Object> shells) {
    this.shells = shells;
  }

  public @Nullable Object copy(@Nullable Object root) {
    Object copy = shellOf(root);
    finish();
    return copy;
  }

  /** Makes the copy refer to {@code replacement} wherever the original refers to {@code object}. */
  void replace(@Nullable Object object, @Nullable Object replacement) {
    if (object != null && replacement != null) {
      copies.put(object, replacement);
      // An immutable container that holds the object must now be copied after all.
      sharesImmutables &= object == replacement;
    }
  }

  /**
   * Makes the copy refer to the copy of {@code substitute} wherever the original has {@code
   * object}.
   */
  public Object substitute(Object object, Object substitute) {
    Object copy = requireNonNull(shellOf(substitute));
    copies.put(object, copy);
    return copy;
  }

  /**
   * Registers a shell that was made elsewhere, unless the original already has one. Returns the
   * shell that is used.
   */
  public Object adopt(Object original, Object shell) {
    Object earlier = copies.putIfAbsent(original, shell);
    if (earlier == null && shell != original && copies.putIfAbsent(shell, shell) == null) {
      unfilled.add(shell);
    }
    return earlier == null ? shell : earlier;
  }

  void finish() {
    for (Object shell = unfilled.poll(); shell != null; shell = unfilled.poll()) {
      if (shell instanceof Object[] array) {
        Arrays.setAll(array, i -> shellOf(array[i]));
      } else if (!shell.getClass().isArray()) {
        fill(shell);
      }
    }
    weakMaps.forEach(this::refillWeakMap);
    weakMaps.clear();
    Rehashing.mend(hashed);
    hashed.clear();
  }

  private void fill(Object shell) {
    Object mutex = JdkWrappers.mutexOf(shell);
    if (mutex != null) {
      synchronized (mutex) {
        takeContent(JdkWrappers.contentOf(shell));
      }
    }
    for (RawField field : RawField.allOf(shell.getClass())) {
      if (!field.field().getType().isPrimitive() && !field.isPlumbing() && !isWeakTable(field)) {
        field.set(shell, shellOf(field.get(shell)));
      }
    }
    ClassEditor editor = Jvm.editorIfAny();
    if (editor != null) {
      editor.replaceAddedFields(shell, this::shellOf);
    }
    if (shell instanceof WeakHashMap<?, ?> map) {
      map.forEach((key, value) -> shellOf(value));
      weakMaps.add(map);
    } else if ((shell instanceof Map || shell instanceof Set) && !LazyAssociations.isLazy(shell)) {
      hashed.add(shell);
    }
  }

  /** Snapshots a synchronized wrapper's content. The caller holds the wrapper's mutex. */
  private void takeContent(@Nullable Object content) {
    if (content != null && !copies.containsKey(content) && shellOf(content) != content) {
      ShallowCopier.takeStorageOfClone(content, requireNonNull(copies.get(content)));
    }
  }

  /**
   * A {@code WeakHashMap}'s entries are weak references, which cannot be copied field by field. Its
   * shell already has a rebuilt table.
   */
  private static boolean isWeakTable(RawField field) {
    return field.field().getDeclaringClass() == WeakHashMap.class;
  }

  /**
   * Puts the copied entries into a weak map. A key is replaced by its copy only if the graph also
   * refers to it strongly; any other copy would be collected at once.
   */
  private void refillWeakMap(Map<?, ?> map) {
    List<Map.Entry<Object, Object>> entries = new ArrayList<>();
    map.forEach(
        (key, value) ->
            entries.add(
                new AbstractMap.SimpleEntry<>(
                    copies.getOrDefault(key, key), copies.getOrDefault(value, value))));
    Rehashing.refill(map, entries);
  }

  /** Returns an object's copy, which may still be an unfinished shell. */
  public @Nullable Object shellOf(@Nullable Object original) {
    Object known = copies.get(original);
    if (original == null || known != null) {
      return known;
    }
    if (original instanceof Reference) {
      refuseWeakEntry(original.getClass());
    }
    if (SharingRules.isShared(original) || (sharesImmutables && immutability.holdsFor(original))) {
      return original;
    }
    return adopt(original, shells.apply(original, this));
  }

  /** A reference cannot be copied, and two tables that shared an entry would corrupt each other. */
  private static void refuseWeakEntry(Class<?> type) {
    Class<?> container = ShallowCopier.containerAround(type);
    if (container != null && !Jvm.isJdk(container)) {
      throw Problems.error(
          "A "
              + container.getName()
              + " cannot be copied, because its entries are weak or soft references.",
          "a copy",
          "Put its entries into a new container yourself, or use a WeakHashMap.");
    }
  }
}
