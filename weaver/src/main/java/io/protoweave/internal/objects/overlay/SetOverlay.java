package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.overlay.KeyedEdits.Row;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The copy-on-write overlay of a set. It is keyed by the original's elements, and shows their
 * stand-ins.
 */
@SuppressWarnings("serial")
final class SetOverlay extends RowSet<@Nullable Object> implements Serializable {
  SetOverlay(KeyedEdits edits) {
    super(edits);
  }

  @Override
  @Nullable Object elementOf(Row row) {
    return row.value();
  }

  /**
   * Returns the element of the root set that a stand-in represents. A stand-in that was modified
   * and no longer equals that element is a key of its own.
   */
  private @Nullable Object keyOf(@Nullable Object element) {
    Object key = element;
    List<KeyedEdits> levels = edits.levels();
    for (int i = levels.size() - 1; i >= 0 && key != null; i--) {
      Object source = levels.get(i).views.sourceOf(key);
      if (source != null
          && source != key
          && (edits.rules.comparesByIdentity(key) || edits.rules.areEqual(key, source))) {
        key = source;
      }
    }
    return key;
  }

  @Override
  public boolean contains(@Nullable Object element) {
    return edits.atomically(() -> edits.has(keyOf(element)));
  }

  @Override
  public boolean add(@Nullable Object element) {
    return edits.atomically(
        () -> {
          boolean isNew = !edits.has(keyOf(element));
          if (isNew) {
            // An element with equals is its own key, since its source may change later.
            boolean isOwnKey = element == null || !edits.rules.comparesByIdentity(element);
            edits.write(isOwnKey ? element : keyOf(element), element);
          }
          return isNew;
        });
  }

  @Override
  public boolean addAll(Collection<?> others) {
    Object[] added = others.toArray();
    return edits.atomically(() -> super.addAll(Arrays.asList(added)));
  }

  @Override
  public boolean remove(@Nullable Object element) {
    return edits.atomically(() -> removeKey(keyOf(element)));
  }

  private Object writeReplace() {
    return snapshot();
  }
}
