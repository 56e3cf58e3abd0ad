package io.protoweave.internal.objects.copy;

import io.protoweave.internal.runtime.jvm.RawField;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;

/**
 * Looks inside the JDK's <em>ranges</em>, which are containers backed by part of another: a {@code
 * subList}, or a sub, head, tail or descending form of a sorted map or set.
 */
public final class JdkRanges {
  /** For each class of range, the field that holds the whole container. */
  private static final Map<String, String> WHOLE_FIELDS =
      Map.of(
          "java.util.ArrayList$SubList", "root",
          "java.util.AbstractList$SubList", "root",
          "java.util.AbstractList$RandomAccessSubList", "root",
          "java.util.concurrent.CopyOnWriteArrayList$COWSubList", "this$0",
          "java.util.TreeMap$AscendingSubMap", "m",
          "java.util.TreeMap$DescendingSubMap", "m",
          "java.util.concurrent.ConcurrentSkipListMap$SubMap", "m");

  private JdkRanges() {}

  /** Returns the object that holds a container's elements: for a sorted set, the map inside. */
  public static Object storageOf(Object container) {
    return container instanceof TreeSet || container instanceof ConcurrentSkipListSet
        ? JdkWrappers.tableOf(container)
        : container;
  }

  /**
   * Returns the {@linkplain #storageOf storage} that a range is part of; null for anything else.
   */
  public static @Nullable Object wholeOf(Object container) {
    Object range = storageOf(container);
    String field = WHOLE_FIELDS.get(range.getClass().getName());
    return field == null ? null : JdkWrappers.field(range, field);
  }

  /** Repoints a shallow copy of a range at a copy of its whole container, keeping its bounds. */
  public static void moveTo(Object shell, Object wholeCopy) {
    Object whole = wholeOf(shell);
    for (RawField field : RawField.allOf(shell.getClass())) {
      Object value = field.get(shell);
      String name = field.field().getName();
      if (value == whole) {
        field.set(shell, storageOf(wholeCopy));
      } else if (shell instanceof Set && value instanceof Map) {
        Object inside = ShallowCopier.fields(value);
        moveTo(inside, wholeCopy);
        field.set(shell, inside);
      } else if (name.equals("expectedArray")) {
        field.set(shell, JdkWrappers.field(wholeCopy, "array"));
      } else if (!name.equals("lo")
          && !name.equals("hi")
          && (value instanceof Collection || value instanceof Map)) {
        // Clear the original range's cached key set and the like, and its link to a parent range.
        field.set(shell, null);
      } else if (name.equals("modCount") && wholeCopy instanceof Vector) {
        // A Vector's copy is rebuilt, and so counts its changes from zero.
        field.set(shell, 0);
      }
    }
  }
}
