package io.protoweave.internal.objects.overlay;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/** Makes the views of one localized object. Overlays ask it for the views of nested values. */
public interface ViewFactory {
  /** Returns the lock that guards all its overlays. Callers of the other methods hold it. */
  Object lock();

  /** Returns what stands for a value of the original: a view, a copy, or the value itself. */
  @Nullable Object viewOf(@Nullable Object source, Type declared);

  /** Whether {@link #viewOf} returns another object for this value. */
  boolean hasView(@Nullable Object value);

  /** Returns the value that one of its views stands for. Any other object is returned as it is. */
  @Nullable Object sourceOf(@Nullable Object view);

  /** Whether anything has been written to a view, or to a view nested in it. */
  boolean isWritten(Object view);
}
