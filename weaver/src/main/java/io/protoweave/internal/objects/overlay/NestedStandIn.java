package io.protoweave.internal.objects.overlay;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/**
 * A value in the original, paired with the stand-in that was handed out for it. See {@link
 * StandInFactory}.
 */
public record NestedStandIn(Object source, Object view) {
  /** Returns null for a value that is shared with the original. */
  public static @Nullable NestedStandIn of(
      @Nullable Object source, Type declared, StandInFactory views) {
    Object view = views.hasStandIn(source) ? views.standInFor(source, declared) : null;
    return source == null || view == null || view == source
        ? null
        : new NestedStandIn(source, view);
  }
}
