package io.protoweave.internal.objects.overlay;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/**
 * Makes the <em>stand-ins</em> of one localized object. A stand-in is the overlay, derived object
 * or copy that is handed out in place of a mutable value, so that writes do not reach the original.
 */
public interface StandInFactory {
  /** Returns the lock that guards all its overlays. Callers of the other methods hold it. */
  Object lock();

  /** Returns the stand-in for a value of the original, or the value itself if it needs none. */
  @Nullable Object standInFor(@Nullable Object source, Type declared);

  /** Whether {@link #standInFor} returns another object for this value. */
  boolean hasStandIn(@Nullable Object value);

  /** Returns the value that a stand-in represents. Any other object is returned as it is. */
  @Nullable Object sourceOf(@Nullable Object standIn);

  /** Whether anything has been written to a stand-in, or to one nested in it. */
  boolean isWritten(Object standIn);
}
