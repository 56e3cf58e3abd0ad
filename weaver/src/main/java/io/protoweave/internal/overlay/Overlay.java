package io.protoweave.internal.overlay;

import io.protoweave.internal.jvm.GenericTypes;
import java.lang.reflect.Type;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A copy-on-write view of a container. */
public interface Overlay {
  /** Returns one for a container, or null if none could stand where this type is declared. */
  static @Nullable Overlay over(Object base, Type declared, Scope scope) {
    Overlay overlay = null;
    if (base instanceof Map<?, ?> map) {
      overlay = new MapOverlay(map, base, GenericTypes.argument(declared, 1), scope);
    } else if (base instanceof List<?> list) {
      overlay = new ListOverlay(list, GenericTypes.argument(declared, 0), scope);
    } else if (base instanceof Set<?> set) {
      overlay = new SetOverlay(set, GenericTypes.argument(declared, 0), scope);
    }
    return GenericTypes.erasure(declared).isInstance(overlay) ? overlay : null;
  }

  /** Returns a plain container with what it shows now. */
  Object snapshot();

  /** Whether it has edits of its own. The caller holds the scope's lock. */
  boolean isEdited();

  /** Returns what follows the values inside. The caller holds the scope's lock. */
  Collection<Follower> followers();
}
