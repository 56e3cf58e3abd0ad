package io.protoweave.mixins;

import io.protoweave.mixins.internal.store.StoredRecord;
import java.io.Serializable;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Identifies the stored record that a {@link Model} object is a copy of. It is serialised with the
 * object, so a deserialised copy still refers to the same record. Serialised streams hold this
 * class's name, so it must not be renamed.
 */
final class Identity implements Serializable {
  static final long UNSAVED = 0;

  private static final long serialVersionUID = 1;

  private volatile long id = UNSAVED;
  private volatile String origin = "";
  private volatile @Nullable Instant createdAt;
  private volatile @Nullable Instant updatedAt;

  static Identity of(Model record) {
    return record._state(Identity.class);
  }

  void become(StoredRecord row) {
    origin = row.origin();
    createdAt = row.createdAt();
    updatedAt = row.updatedAt();
    id = row.id();
  }

  long id() {
    return id;
  }

  /** Whether the object is unsaved, or got its id from the given store. */
  boolean fits(String store) {
    return id == UNSAVED || origin.equals(store);
  }

  long requireId(Model record) {
    if (id == UNSAVED) {
      throw new IllegalStateException(
          "This " + record.getClass().getName() + " has no id, since it has not been saved.");
    }
    return id;
  }

  @Nullable Instant createdAt() {
    return createdAt;
  }

  @Nullable Instant updatedAt() {
    return updatedAt;
  }
}
