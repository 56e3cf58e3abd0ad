package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.mixins.internal.FollowUpActions;
import io.protoweave.mixins.internal.store.RecordJson;
import io.protoweave.mixins.internal.store.StoreFile;
import io.protoweave.mixins.internal.store.StoredRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * An open file that holds the records of {@link Persistence} classes. It needs Jackson, with its
 * module for {@code java.time}, and H2 MVStore. One store at a time can have a file open, and all
 * records of its classes are held in memory meanwhile.
 *
 * <pre>{@code
 * try (Store store = Store.open(Path.of("shop.mv"), Customer.class, Order.class)) {
 *   System.out.println(Table.of(Order.class).count());
 * }
 * }</pre>
 */
public final class Store implements AutoCloseable {
  /** Held to open or close, so that a class is never in two stores. */
  private static final Object OPENING = new Object();

  private final StoreFile file;
  private final List<TableRows> tables;
  private boolean closed;

  private Store(StoreFile file, List<TableRows> tables) {
    this.file = file;
    this.tables = tables;
  }

  /**
   * Opens a file and loads these classes' records. A missing file is made, with its folders.
   * Records of other classes in it are kept.
   *
   * @throws StoreException if the file is damaged, locked, of a newer format, or holds a value that
   *     does not fit its attribute's type, or if H2 would misread the path; the file is then left
   *     untouched
   * @throws IllegalArgumentException if there is no class, or two have the same name
   * @throws IllegalStateException if one of the classes is in an open store
   */
  @SafeVarargs
  public static Store open(Path file, Class<? extends Persistence>... types) {
    Map<String, Table<?>> tables = new LinkedHashMap<>();
    for (Class<? extends Persistence> type : types) {
      Persistence.Name given = type.getAnnotation(Persistence.Name.class);
      String name = given == null ? type.getSimpleName() : given.value();
      if (tables.put(name, Table.of(type)) != null) {
        throw new IllegalArgumentException(
            "Two classes would be stored as \"" + name + "\". Give one a @Persistence.Name.");
      }
    }
    if (tables.isEmpty()) {
      throw new IllegalArgumentException("Name the classes to keep in " + file + ".");
    }
    Store store;
    try {
      store = load(file, tables);
    } catch (IOException e) {
      throw new StoreException("Cannot open " + file + ": " + e.getMessage(), e);
    } catch (NoClassDefFoundError e) {
      throw new StoreException(
          "A store needs jackson-databind, jackson-datatype-jsr310 and h2-mvstore. Missing: "
              + e.getMessage(),
          e);
    }
    store.refreshBinders();
    return store;
  }

  private static Store load(Path path, Map<String, Table<?>> tables) throws IOException {
    Map<String, RecordJson> codecs = new LinkedHashMap<>();
    tables.forEach((name, table) -> codecs.put(name, new RecordJson(name, table.schema().types())));
    synchronized (OPENING) {
      tables.forEach(
          (name, table) -> {
            if (table.rows().isAttached()) {
              throw new IllegalStateException(name + " is in an open store. Close that first.");
            }
          });
      Map<String, List<StoredRecord>> loaded = new LinkedHashMap<>();
      StoreFile file =
          StoreFile.open(
              path,
              tables.keySet(),
              (origin, name, id, json) ->
                  loaded
                      .computeIfAbsent(name, any -> new ArrayList<>())
                      .add(requireNonNull(codecs.get(name)).read(origin, id, json)));
      codecs.forEach(
          (name, codec) ->
              requireNonNull(tables.get(name))
                  .rows()
                  .attach(
                      new FileBacking(file, name, codec),
                      file.origin(),
                      loaded.getOrDefault(name, List.of()),
                      file.lastId(name)));
      return new Store(file, tables.values().stream().map(Table::rows).toList());
    }
  }

  /** Refreshes binders that outlived an earlier store, so that they stop showing its records. */
  private void refreshBinders() {
    try {
      FollowUpActions.runAll(
          tables.stream()
              .flatMap(rows -> rows.watchers.stream())
              .<Runnable>map(watcher -> watcher::allChanged)
              .toList());
    } catch (Throwable e) {
      close();
      throw e;
    }
  }

  /** Waits for writes in progress, and releases the file. A second call does nothing. */
  @Override
  public void close() {
    synchronized (OPENING) {
      if (!closed) {
        closed = true;
        tables.forEach(TableRows::detach);
        try {
          file.close();
        } catch (IOException e) {
          throw new StoreException("Cannot close " + file + ": " + e.getMessage(), e);
        }
      }
    }
  }

  /** One class's part of the file. */
  private record FileBacking(StoreFile file, String name, RecordJson codec)
      implements TableRows.Backing {
    @Override
    public void put(StoredRecord row) {
      try {
        file.write(name, row.id(), codec.write(row));
      } catch (IOException e) {
        throw new StoreException("Cannot save to " + file + ": " + e.getMessage(), e);
      }
    }

    @Override
    public void remove(long id) {
      try {
        file.write(name, id, null);
      } catch (IOException e) {
        throw new StoreException("Cannot remove from " + file + ": " + e.getMessage(), e);
      }
    }
  }
}
