package io.protoweave.internal.edit.live;

import java.util.Map;
import java.util.Optional;

/**
 * Where the values of one class's static fields have come from. It changes only during a switch.
 */
final class StaticHistory {
  /**
   * The signature of the initialiser that made a field's value, where that is not the initialiser
   * of the version that is on.
   */
  Map<String, String> sources = Map.of();

  /**
   * The values that fields had before a patch replaced them. A revert puts the same objects back.
   */
  Map<String, Optional<Object>> originals = Map.of();
}
