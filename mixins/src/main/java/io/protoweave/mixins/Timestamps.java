package io.protoweave.mixins;

import java.time.Instant;
import java.util.Optional;

/**
 * A {@link Model} that records when it was saved. The times are set at the write, so
 * after-callbacks see them and a refused save leaves them alone.
 *
 * <pre>{@code
 * class Note implements Timestamps { @Attribute private String text = ""; }
 * }</pre>
 */
public interface Timestamps extends Model {
  /** Returns the time of the first save; none if that came before the class had this mixin. */
  default Optional<Instant> createdAt() {
    return Optional.ofNullable(Identity.of(this).createdAt());
  }

  /** Returns the time of the latest save that this copy knows of. It never goes backwards. */
  default Optional<Instant> updatedAt() {
    return Optional.ofNullable(Identity.of(this).updatedAt());
  }
}
