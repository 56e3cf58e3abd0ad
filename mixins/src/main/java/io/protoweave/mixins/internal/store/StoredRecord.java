package io.protoweave.mixins.internal.store;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One version of a record. Nothing changes its values, and no user's object shares them.
 *
 * @param origin names the store that gave the id, since the same id means another record elsewhere
 * @param unknown the JSON of each stored attribute that the class does not have
 */
public record StoredRecord(
    String origin,
    long id,
    @Nullable Instant createdAt,
    @Nullable Instant updatedAt,
    Map<String, @Nullable Object> values,
    Map<String, String> unknown) {}
