package io.protoweave.mixins;

import io.protoweave.mixins.internal.store.StoredRecord;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The stored records of one class. Writers hold this object's lock, and write to the file before
 * they update the map. Readers lock only the map, so they never wait for the disk.
 */
final class TableRows {
  /** Durable storage. Each change is written here before it becomes visible. */
  interface Backing {
    void put(StoredRecord row);

    void remove(long id);
  }

  /**
   * Is notified, with no lock held, that records may have changed. Notifications can arrive out of
   * order, so a watcher must read the current rows.
   */
  interface Watcher {
    void changed(long id);

    void allChanged();
  }

  final List<Watcher> watchers = new CopyOnWriteArrayList<>();

  private final Class<?> type;

  /** Ids only grow, so the order of insertion is that of the ids. */
  private final Map<Long, StoredRecord> byId = new LinkedHashMap<>();

  private volatile @Nullable Backing backing;
  private long lastId;

  /**
   * Identifies the store that issues the ids. An in-memory table counts as a store of its own, and
   * gets a random value.
   */
  private volatile String origin = Long.toHexString(ThreadLocalRandom.current().nextLong());

  TableRows(Class<?> type) {
    this.type = type;
  }

  @Nullable StoredRecord get(long id) {
    synchronized (byId) {
      requireOpen();
      return byId.get(id);
    }
  }

  /** As {@link #get}, for a watcher, whose notice may arrive after the store has closed. */
  @Nullable StoredRecord peek(long id) {
    synchronized (byId) {
      return byId.get(id);
    }
  }

  @Nullable StoredRecord first() {
    synchronized (byId) {
      requireOpen();
      return byId.isEmpty() ? null : byId.values().iterator().next();
    }
  }

  List<StoredRecord> all() {
    synchronized (byId) {
      requireOpen();
      return List.copyOf(byId.values());
    }
  }

  int count() {
    synchronized (byId) {
      requireOpen();
      return byId.size();
    }
  }

  /** Returns the record that an object is a copy of, if it exists. */
  @Nullable StoredRecord behind(Identity copy) {
    synchronized (byId) {
      requireOpen();
      if (!copy.fits(origin)) {
        throw new IllegalStateException(
            "This "
                + type.getName()
                + " came from another store, where its id means another record. Find the record again, or create a new one.");
      }
      return byId.get(copy.id());
    }
  }

  /**
   * Returns the row that saving an object would replace, or null for a new record. It throws if the
   * record was destroyed.
   */
  @Nullable StoredRecord requireSavable(Identity copy) {
    long id = copy.id();
    StoredRecord old = behind(copy);
    if (old == null && id != Identity.UNSAVED) {
      throw new IllegalStateException(
          type.getName() + " " + id + " has been destroyed, so it cannot be saved.");
    }
    return old;
  }

  synchronized StoredRecord put(
      Identity copy, Map<String, @Nullable Object> values, boolean stamped) {
    StoredRecord old = requireSavable(copy);
    Instant now = stamped ? Instant.now() : null;
    StoredRecord row =
        old == null
            ? new StoredRecord(origin, lastId + 1, now, now, values, Map.of())
            : new StoredRecord(
                origin,
                old.id(),
                old.createdAt(),
                later(old.updatedAt(), now),
                values,
                old.unknown());
    if (backing != null) {
      backing.put(row);
    }
    lastId = Math.max(lastId, row.id());
    synchronized (byId) {
      byId.put(row.id(), row);
    }
    return row;
  }

  private static @Nullable Instant later(@Nullable Instant one, @Nullable Instant other) {
    return one == null || (other != null && other.isAfter(one)) ? other : one;
  }

  synchronized boolean remove(Identity copy) {
    long id = copy.id();
    if (behind(copy) == null) {
      return false;
    }
    if (backing != null) {
      backing.remove(id);
    }
    synchronized (byId) {
      byId.remove(id);
    }
    return true;
  }

  List<Runnable> notices(long id) {
    return watchers.stream().<Runnable>map(watcher -> () -> watcher.changed(id)).toList();
  }

  boolean isAttached() {
    return backing != null;
  }

  synchronized void attach(
      Backing file, String fileOrigin, List<StoredRecord> rows, long lastIdInFile) {
    synchronized (byId) {
      rows.forEach(row -> byId.put(row.id(), row));
      lastId = lastIdInFile;
      origin = fileOrigin;
      backing = file;
    }
  }

  synchronized void detach() {
    synchronized (byId) {
      byId.clear();
      backing = null;
    }
  }

  private void requireOpen() {
    if (backing == null && Persistence.class.isAssignableFrom(type)) {
      throw new IllegalStateException(
          "No store is open for "
              + type.getName()
              + ". Call Store.open(file, "
              + type.getSimpleName()
              + ".class) first.");
    }
  }
}
