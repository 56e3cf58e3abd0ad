package io.protoweave.internal.objects.field;

import io.protoweave.internal.objects.copy.JdkRanges;
import io.protoweave.internal.objects.copy.JdkWrappers;
import io.protoweave.internal.objects.overlay.Overlay;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a range, such as a {@code subList}, consistent with its whole container within one {@link
 * Localization}. An overlay of the range reads the original, and so would miss the edits in an
 * overlay of the whole.
 *
 * <p>If one object holds both, the whole is copied and the range is <em>tied</em> to that copy. Any
 * other pair is discovered only when the second of the two is first read. Their overlays agree only
 * as long as neither is written to, so writes are refused. Callers hold the localization's lock.
 */
final class RangeStandIns {
  /** For each range that is to be tied, its whole container. */
  private final WeakIdentityMap<Object, WeakReference<Object>> ties = new WeakIdentityMap<>();

  /**
   * Maps a whole container's storage to that container's stand-in. {@link #rangeViews} maps the
   * same key to the stand-ins of its untied ranges.
   */
  private final WeakIdentityMap<Object, WeakReference<Object>> wholeViews = new WeakIdentityMap<>();

  private final WeakIdentityMap<Object, WeakIdentityMap<Object, Boolean>> rangeViews =
      new WeakIdentityMap<>();

  /**
   * Finds the ranges among an object's containers whose whole container is there too. Returns those
   * whole containers, which must be copied.
   */
  List<Object> tieAmong(List<Object> containers) {
    List<Object> bare = containers.stream().map(RangeStandIns::unwrap).toList();
    List<Object> wholes = new ArrayList<>();
    for (Object range : bare) {
      Object storage = JdkRanges.wholeOf(range);
      for (Object whole : storage == null ? List.of() : bare) {
        if (JdkRanges.storageOf(whole) == storage) {
          ties.putIfAbsent(range, new WeakReference<>(whole));
          wholes.add(whole);
        }
      }
    }
    return wholes;
  }

  private static Object unwrap(Object container) {
    Object content = JdkWrappers.contentOf(container);
    return content == null ? container : unwrap(content);
  }

  /** Returns the container that a range is to be tied to, if any. */
  @Nullable Object tieOf(Object range) {
    WeakReference<Object> whole = ties.get(range);
    return whole == null ? null : whole.get();
  }

  /** Takes note of the new stand-in for a container that is neither a wrapper nor a tied range. */
  void add(Object source, Object view) {
    Object storage = JdkRanges.wholeOf(source);
    if (storage == null) {
      WeakIdentityMap<Object, Boolean> ranges = rangeViews.get(JdkRanges.storageOf(source));
      if (ranges != null) {
        ranges.keys().forEach(range -> freeze(view, range, source));
      }
      wholeViews.remove(JdkRanges.storageOf(source));
      wholeViews.putIfAbsent(JdkRanges.storageOf(source), new WeakReference<>(view));
      return;
    }
    WeakReference<Object> known = wholeViews.get(storage);
    Object whole = known == null ? null : known.get();
    if (whole != null) {
      freeze(whole, view, storage);
    }
    rangeViews.putIfAbsent(storage, new WeakIdentityMap<>()).putIfAbsent(view, true);
  }

  private static void freeze(Object whole, Object range, Object original) {
    String kind = original.getClass().getName();
    Supplier<RuntimeException> error =
        () ->
            Problems.error(
                "A localized "
                    + kind
                    + " and a subList, subMap or subSet of it cannot show each other's"
                    + " writes, because no one object holds both.",
                "a view from Delegation.localize",
                "Hold both in fields of one object, take the range when you need it, or hold a copy of it.");
    // A write to a copy cannot be refused later, and an earlier edit would already be missed.
    if (!(whole instanceof Overlay first && !first.edits().isEdited())
        || !(range instanceof Overlay second && !second.edits().isEdited())) {
      throw error.get();
    }
    first.edits().refuseWrites(error);
    second.edits().refuseWrites(error);
  }
}
