package io.protoweave.internal.objects.field;

import io.protoweave.internal.objects.copy.ShallowCopier;
import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.overlay.Overlay;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.reflect.Array;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tracks which stand-ins of one {@link Localization} are nested in which, and which have been
 * written to. A stand-in is an overlay, a derived object, a copy of a container, or a wrapper
 * around another stand-in. Callers hold the localization's lock.
 */
final class StandInGraph {
  /** {@code content} is what a copy held at first; it is null for a wrapper. */
  private record Origin(List<Object> nested, @Nullable Object content) {}

  private final WeakIdentityMap<Object, Origin> origins = new WeakIdentityMap<>();

  void addWrapper(Object wrapper, Object inside) {
    origins.putIfAbsent(wrapper, new Origin(List.of(inside), null));
  }

  void addCopy(Object copy, List<Object> nested) {
    origins.putIfAbsent(copy, new Origin(nested, contentOf(copy)));
  }

  /** Returns the stand-in inside any wrappers. */
  Object unwrap(Object view) {
    Origin origin = origins.get(view);
    return origin != null && origin.content == null ? unwrap(origin.nested.get(0)) : view;
  }

  /**
   * Returns the stand-ins that can be reached from {@code starts} without passing through {@code
   * barriers}. The result includes the starts, but no barrier.
   */
  Set<Object> reach(Collection<Object> starts, Collection<Object> barriers) {
    Set<Object> visited = Collections.newSetFromMap(new IdentityHashMap<>());
    visited.addAll(barriers);
    Deque<Object> unvisited = new ArrayDeque<>(starts);
    for (Object at = unvisited.poll(); at != null; at = unvisited.poll()) {
      if (visited.add(at)) {
        unvisited.addAll(nestedIn(at));
      }
    }
    barriers.forEach(visited::remove);
    return visited;
  }

  private List<Object> nestedIn(Object view) {
    Origin origin = origins.get(view);
    if (origin != null) {
      return origin.nested;
    }
    if (view instanceof Overlay overlay) {
      return overlay.edits().nestedViews();
    }
    List<Object> nested = new ArrayList<>();
    LocalizedState state = LocalizedState.ifAny(view);
    if (state != null) {
      state.views.values().forEach(each -> nested.add(each.view()));
    }
    return nested;
  }

  /** Whether this stand-in itself has been written to, ignoring those nested in it. */
  boolean isEdited(Object view) {
    Origin origin = origins.get(view);
    if (origin != null) {
      return origin.content != null && !isSame(origin.content, contentOf(view));
    }
    return view instanceof Overlay overlay
        ? overlay.edits().isEdited()
        : ManagedLayout.of(view.getClass()).fields().stream()
            .anyMatch(field -> !field.isInherited(view));
  }

  /** Returns an array of what a container holds, one level deep. */
  private static Object contentOf(Object container) {
    if (container.getClass().isArray()) {
      return ShallowCopier.fields(container);
    }
    List<@Nullable Object> content = ShallowCopier.elementsOf(container);
    if (container instanceof Map<?, ?> map) {
      content.addAll(map.keySet());
    }
    return content.toArray();
  }

  private static boolean isSame(Object first, Object second) {
    if (!(first instanceof Object[] elements)) {
      return Objects.deepEquals(first, second);
    }
    boolean same = elements.length == Array.getLength(second);
    for (int i = 0; same && i < elements.length; i++) {
      Object other = Array.get(second, i);
      same =
          elements[i] == other
              || (SharingRules.isShared(other) && Objects.equals(other, elements[i]));
    }
    return same;
  }
}
