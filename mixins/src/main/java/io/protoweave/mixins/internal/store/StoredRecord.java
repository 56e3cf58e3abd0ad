package io.protoweave.mixins.internal.store;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One immutable version of a record. Its values are deep copies that no user object shares.
 *
 * @param origin the id of the store that issued the record's id; in another store, the same id
 *     means another record
 * @param unknown the JSON of each stored attribute that the class does not have
 */
public record StoredRecord(
    String origin,
    long id,
    @Nullable Instant createdAt,
    @Nullable Instant updatedAt,
    Map<String, @Nullable Object> values,
    Map<String, String> unknown) {}
