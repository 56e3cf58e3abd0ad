package io.protoweave.internal.objects.overlay;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** A value that the original held in one place, and the view that was handed out for it. */
public record NestedView(Object source, Object view) {
  /** Returns null for a value that is shared with the original. */
  public static @Nullable NestedView of(@Nullable Object source, Type declared, ViewFactory views) {
    Object view = views.hasView(source) ? views.viewOf(source, declared) : null;
    return source == null || view == null || view == source ? null : new NestedView(source, view);
  }
}
