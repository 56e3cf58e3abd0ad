package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.copy.GenericTypes;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A copy-on-write container that follows an original, or the keys, values or entries of such a map.
 */
public interface Overlay {
  /**
   * Returns an overlay for a container. Returns null if an overlay is not assignable to the
   * declared type, or cannot follow this kind of container.
   */
  static @Nullable Overlay over(Object original, Type declared, StandInFactory views) {
    Class<?> type = GenericTypes.erasure(declared);
    if (KeyRules.hasOwnLookUpAndClone(original)) {
      return null;
    }
    Overlay overlay = null;
    if (original instanceof Map<?, ?> map && !KeyRules.isCache(map)) {
      overlay = new MapOverlay(new KeyedEdits(map, views));
    } else if (original instanceof List<?> list) {
      overlay = new ListOverlay(new ListEdits(list, views));
    } else if (original instanceof Set<?> set) {
      overlay = new SetOverlay(new KeyedEdits(set, views));
    }
    if (overlay == null || !type.isInstance(overlay)) {
      return null;
    }
    overlay.edits().declareAs(declared);
    return overlay;
  }

  /** Returns a plain container, of the original's kind, with what the overlay shows now. */
  Object snapshot();

  ContainerEdits edits();
}
