package io.protoweave.internal.objects.overlay;

import java.util.Collection;
import java.util.Map;

/** The keys, values or entries of a map's overlay. */
public interface MapOverlayPart {
  Map<?, ?> map();

  /** Returns the same part of another map. */
  Collection<?> of(Map<?, ?> other);
}
