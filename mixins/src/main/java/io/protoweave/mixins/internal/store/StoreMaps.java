package io.protoweave.mixins.internal.store;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.UUID;
import java.util.zip.CRC32;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.LongDataType;
import org.h2.mvstore.type.StringDataType;
import org.jspecify.annotations.Nullable;

/**
 * The MVStore maps that make up file format 1. Their key and value types are fixed, so H2 never
 * deserialises a Java object from the file. H2 has no checksum over values, so this class keeps one
 * and updates it in the same commit as each change.
 */
final class StoreMaps {
  private static final String FORMAT = "1";
  private static final String HEAD = "protoweave";
  private static final String RECORDS = "records/";
  private static final String FORMAT_KEY = "format";
  private static final String STORE_KEY = "store";
  private static final String CHECKSUM_KEY = "checksum";
  private static final String LAST_ID_KEY = "lastId/";

  private final MVStore store;
  private final MVMap<String, String> head;

  StoreMaps(MVStore store) {
    this.store = store;
    this.head =
        store.openMap(
            HEAD,
            new MVMap.Builder<String, String>()
                .keyType(StringDataType.INSTANCE)
                .valueType(StringDataType.INSTANCE));
  }

  /** Checks the format and the checksum. */
  static StoreMaps verified(MVStore store) throws IOException {
    if (!store.hasMap(HEAD)) {
      throw new IOException("it is damaged, or is no Protoweave store.");
    }
    StoreMaps contents = new StoreMaps(store);
    String format = contents.head.getOrDefault(FORMAT_KEY, "");
    if (format.matches("\\d+") && !format.equals(FORMAT)) {
      throw new IOException(
          "it has format " + format + ", and this version reads " + FORMAT + ". Use a newer one.");
    }
    if (!Long.toString(contents.sum()).equals(contents.head.get(CHECKSUM_KEY))) {
      throw new IOException("it is damaged: its checksum does not match. Restore a backup.");
    }
    return contents;
  }

  private long sum() {
    long sum = 0;
    for (Map.Entry<String, String> entry : head.entrySet()) {
      sum += entry.getKey().equals(CHECKSUM_KEY) ? 0 : crc(HEAD, entry.getKey(), entry.getValue());
    }
    for (String map : store.getMapNames()) {
      if (!map.equals(HEAD)) {
        for (Map.Entry<Long, String> entry : openRecords(map).entrySet()) {
          sum += crc(map, entry.getKey(), entry.getValue());
        }
      }
    }
    return sum;
  }

  private static long crc(String map, Object key, @Nullable String value) {
    if (value == null) {
      return 0;
    }
    CRC32 crc = new CRC32();
    crc.update((map + "\n" + key + "\n" + value).getBytes(StandardCharsets.UTF_8));
    return crc.getValue();
  }

  private MVMap<Long, String> openRecords(String map) {
    return store.openMap(
        map,
        new MVMap.Builder<Long, String>()
            .keyType(LongDataType.INSTANCE)
            .valueType(StringDataType.INSTANCE));
  }

  Map<Long, String> records(String table) {
    return store.hasMap(RECORDS + table) ? openRecords(RECORDS + table) : Map.of();
  }

  String origin() {
    return head.getOrDefault(STORE_KEY, "");
  }

  long lastId(String table) {
    return Long.parseLong(head.getOrDefault(LAST_ID_KEY + table, "0"));
  }

  void initialise() {
    change(HEAD, head, FORMAT_KEY, FORMAT);
    change(HEAD, head, STORE_KEY, UUID.randomUUID().toString());
  }

  /** Opens all maps, because H2 can compact only the pages of open maps. */
  void openAll() {
    store.getMapNames().stream().filter(map -> !map.equals(HEAD)).forEach(this::openRecords);
  }

  void put(String table, long id, @Nullable String json) {
    change(RECORDS + table, openRecords(RECORDS + table), id, json);
    if (id > lastId(table)) {
      change(HEAD, head, LAST_ID_KEY + table, Long.toString(id));
    }
  }

  private <K> void change(String name, MVMap<K, String> map, K key, @Nullable String value) {
    String old = value == null ? map.remove(key) : map.put(key, value);
    long sum = Long.parseLong(head.getOrDefault(CHECKSUM_KEY, "0"));
    head.put(CHECKSUM_KEY, Long.toString(sum - crc(name, key, old) + crc(name, key, value)));
  }
}
