package io.protoweave.internal.copy;

import io.protoweave.internal.jvm.RawField;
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
 * Copies all that some objects reach. Each object first gets a <em>shell</em>, a shallow copy; the
 * shell's references are then replaced by those of their shells. So neither a cycle nor a long
 * chain needs the stack.
 */
public final class GraphCopy {
  private final BiFunction<Object, GraphCopy, Object> shells;
  private final IdentityHashMap<Object, Object> copies = new IdentityHashMap<>();
  private final Deque<Object> open = new ArrayDeque<>();
  private final List<Object> hashed = new ArrayList<>();

  /** {@code shells} makes the shell of an object that is not {@linkplain Sharing shared}. */
  public GraphCopy(BiFunction<Object, GraphCopy, Object> shells) {
    this.shells = shells;
  }

  public @Nullable Object copy(@Nullable Object root) {
    Object copy = shellOf(root);
    finish();
    return copy;
  }

  /** Has the copy refer to this very object. */
  void share(@Nullable Object object) {
    if (object != null) {
      copies.put(object, object);
    }
  }

  /**
   * Takes a shell that was made elsewhere, unless the original has one. Returns that which counts.
   */
  public Object adopt(Object original, Object shell) {
    Object earlier = copies.putIfAbsent(original, shell);
    if (earlier == null && shell != original) {
      copies.put(shell, shell);
      open.add(shell);
    }
    return earlier == null ? shell : earlier;
  }

  void finish() {
    for (Object shell = open.poll(); shell != null; shell = open.poll()) {
      if (shell instanceof Object[] array) {
        Arrays.setAll(array, i -> shellOf(array[i]));
      } else if (!shell.getClass().isArray()) {
        fill(shell);
      }
    }
    Rehashing.mend(hashed);
    hashed.clear();
  }

  @SuppressWarnings("unchecked")
  private void fill(Object shell) {
    if (shell.getClass() == WeakHashMap.class) {
      ((Map<Object, @Nullable Object>) shell).replaceAll((key, value) -> shellOf(value));
      return;
    }
    for (RawField field : RawField.allOf(shell.getClass())) {
      if (!field.field().getType().isPrimitive() && !field.isPlumbing()) {
        field.set(shell, shellOf(field.get(shell)));
      }
    }
    if (shell instanceof Map || shell instanceof Set) {
      hashed.add(shell);
    }
  }

  private @Nullable Object shellOf(@Nullable Object original) {
    if (original == null || (!copies.containsKey(original) && Sharing.isShared(original))) {
      return original;
    }
    if (!copies.containsKey(original)) {
      adopt(original, shells.apply(original, this));
    }
    return copies.get(original);
  }
}
