package io.protoweave.internal.objects.field;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.copy.GraphCopy;
import io.protoweave.internal.objects.copy.LazyAssociations;
import io.protoweave.internal.objects.copy.ShallowCopier;
import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.overlay.MapOverlayPart;
import io.protoweave.internal.objects.overlay.Overlay;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.state.StateStorage;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Makes self-contained copies of users' objects. Values that the original inherits from a prototype
 * or a default are stored in the copy itself.
 */
public final class ObjectCopier {
  private ObjectCopier() {}

  public static Object shallow(Object original) {
    if (SharingRules.isShared(original)) {
      return original;
    }
    Object copy = ShallowCopier.content(LazyAssociations.load(original), ObjectCopier::flat);
    ManagedLayout.unshareDefaults(copy);
    StateStorage.cloned(copy);
    return copy;
  }

  public static @Nullable Object deep(@Nullable Object original) {
    return new GraphCopy(ObjectCopier::shell).copy(original);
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
    Object loaded = LazyAssociations.load(original);
    if (loaded != original) {
      return graph.substitute(original, loaded);
    }
    if (original instanceof MapOverlayPart part) {
      return part.of((Map<?, ?>) requireNonNull(graph.shellOf(part.map())));
    }
    Object copy = flat(original);
    StateStorage.cloned(copy);
    if (LocalizedState.ifAny(original) != null) {
      // Unlike a clone or a shallow copy, a deep copy shares no stand-in with its original.
      LocalizedState.of(copy).views.clear();
    }
    StateStorage.pairState(
        original,
        copy,
        (state, copied) ->
            state instanceof LocalizedState || state instanceof Layer
                ? copied
                : graph.adopt(state, copied));
    return copy;
  }

  /**
   * Returns the object to serialise: the object itself, or a flattened copy that shares its mixin
   * state.
   */
  public static @Nullable Object forWriting(@Nullable Object object) {
    boolean differs =
        object != null
            && ManagedLayout.of(object.getClass()).fields().stream()
                .anyMatch(field -> field.liesElsewhere(object));
    if (object == null || !differs) {
      return object;
    }
    Object copy = flat(object);
    ManagedLayout.of(copy.getClass()).fields().forEach(field -> field.keepOverride(copy));
    return copy;
  }

  /**
   * Returns a shallow copy that has no prototype, and stores every value that the original reads.
   */
  static Object flat(Object original) {
    if (original instanceof Overlay overlay) {
      return overlay.snapshot();
    }
    Object copy = ShallowCopier.fields(original);
    ManagedLayout layout = ManagedLayout.of(original.getClass());
    layout.fields().forEach(field -> field.flatten(original, copy));
    PrototypeChain chain = layout.chain();
    if (chain != null) {
      chain.prototype.set(copy, null);
      chain.localized.set(copy, false);
    }
    return copy;
  }
}
