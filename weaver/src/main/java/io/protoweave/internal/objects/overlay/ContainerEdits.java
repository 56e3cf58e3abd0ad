package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.copy.GenericTypes;
import java.lang.reflect.Type;
import java.util.Hashtable;
import java.util.List;
import java.util.Vector;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The changes that one overlay has made to its original. Callers of the public methods hold the
 * {@link StandInFactory}'s lock.
 */
public abstract class ContainerEdits {
  final StandInFactory views;

  /**
   * The declared type of the values, which decides whether a nested container can be an overlay or
   * must be copied.
   */
  Type valueType = Object.class;

  /** Whether the overlay has been written to. */
  boolean edited;

  /** Makes the error for a write, where none is allowed. */
  private @Nullable Supplier<RuntimeException> refusal;

  private final int valueArgument;

  /** The lowest level, which reads the root container and so knows its mutex. */
  private final ContainerEdits lowest;

  private volatile @Nullable Object mutex;

  ContainerEdits(
      Object original, @Nullable ContainerEdits lower, int valueArgument, StandInFactory views) {
    this.views = views;
    this.valueArgument = valueArgument;
    this.lowest = lower == null ? this : lower.lowest;
    this.mutex = original instanceof Vector || original instanceof Hashtable ? original : null;
  }

  /**
   * Returns the edits of an original that is itself an overlay under the same lock. An overlay
   * under another lock is read through its public methods, like any other container.
   */
  static @Nullable ContainerEdits levelOf(Object original, StandInFactory views) {
    boolean isWhole =
        original instanceof MapOverlay
            || original instanceof SetOverlay
            || original instanceof ListOverlay;
    ContainerEdits edits = isWhole ? ((Overlay) original).edits() : null;
    return edits != null && edits.views.lock() == views.lock() ? edits : null;
  }

  /** Records a declared type of the container. The narrowest value type wins. */
  public void declareAs(Type container) {
    Type declared = GenericTypes.argument(container, valueArgument);
    if (GenericTypes.erasure(valueType).isAssignableFrom(GenericTypes.erasure(declared))) {
      valueType = declared;
    }
  }

  /** Makes reads of the original take the mutex of the synchronized wrapper around it. */
  public void readUnder(Object wrappersMutex) {
    if (lowest == this && mutex == null) {
      mutex = wrappersMutex;
    }
  }

  public void refuseWrites(Supplier<RuntimeException> error) {
    refusal = error;
  }

  final void requireWritable() {
    if (refusal != null) {
      throw refusal.get();
    }
  }

  public boolean isEdited() {
    return edited;
  }

  /** Returns the stand-ins that have been handed out for the original's values. */
  public abstract List<Object> nestedViews();

  /** Forgets all edits and nested stand-ins, so that the overlay shows the original again. */
  public abstract void reset();

  /**
   * Runs one operation. The original's mutex is taken first, because a thread that already holds
   * the mutex may use the overlay, as in {@code original.addAll(overlay)}.
   */
  final <T extends @Nullable Object> T atomically(Supplier<T> operation) {
    Object first = lowest.mutex;
    if (first == null) {
      synchronized (views.lock()) {
        return operation.get();
      }
    }
    synchronized (first) {
      synchronized (views.lock()) {
        return operation.get();
      }
    }
  }
}
