package io.protoweave.internal.field;

import io.protoweave.internal.copy.GraphCopy;
import io.protoweave.internal.copy.Shallow;
import io.protoweave.internal.copy.Sharing;
import io.protoweave.internal.overlay.Overlay;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.state.Store;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Copies of users' objects that stand alone: they hold all that the original takes from elsewhere.
 */
public final class Copies {
  private Copies() {}

  public static Object shallow(Object original) {
    if (Sharing.isShared(original)) {
      return original;
    }
    Object copy = Shallow.content(original, Copies::flat);
    Layout.unshareDefaults(copy);
    Store.cloned(copy);
    return copy;
  }

  public static @Nullable Object deep(@Nullable Object original) {
    return new GraphCopy(Copies::shell).copy(original);
  }

  /** Copies a container or an array, and returns anything else as it is. */
  static @Nullable Object ofContainer(@Nullable Object value) {
    return isContainer(value) ? deep(value) : value;
  }

  static boolean isContainer(@Nullable Object value) {
    return value instanceof Collection
        || value instanceof Map
        || (value != null && value.getClass().isArray());
  }

  private static Object shell(Object original, GraphCopy graph) {
    Object copy = flat(original);
    Store.cloned(copy);
    Store.pairState(
        original,
        copy,
        (state, copied) ->
            state instanceof LocalizedState || state instanceof Layer
                ? copied
                : graph.adopt(state, copied));
    return copy;
  }

  /** Returns what serialisation must write for an object. Its state still is the original's. */
  public static @Nullable Object forWriting(@Nullable Object object) {
    boolean differs =
        object != null
            && Layout.of(object.getClass()).fields().stream()
                .anyMatch(field -> field.liesElsewhere(object));
    if (object == null || !differs) {
      return object;
    }
    Object copy = flat(object);
    Layout.of(copy.getClass()).fields().forEach(field -> field.keepOverride(copy));
    return copy;
  }

  static Object flat(Object original) {
    if (original instanceof Overlay overlay) {
      return overlay.snapshot();
    }
    Object copy = Shallow.fields(original);
    Layout layout = Layout.of(original.getClass());
    layout.fields().forEach(field -> field.flatten(original, copy));
    Chain chain = layout.chain();
    if (chain != null) {
      chain.prototype.set(copy, null);
      chain.localized.set(copy, false);
    }
    return copy;
  }
}
