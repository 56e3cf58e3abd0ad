package io.protoweave.internal.overlay;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** One localized object's views. It is also the lock of all its overlays. */
public interface Scope {
  /** Returns what stands for a value of the original: a view, a copy, or the value itself. */
  @Nullable Object viewOf(@Nullable Object source, Type declared);

  /** Whether a value is of a kind for which {@link #viewOf} gives another. */
  boolean hasView(@Nullable Object value);

  /** Whether anything has been written to a view, or to one inside it. */
  boolean isTouched(Object view);
}
