package io.protoweave.mixins;

import io.protoweave.Attributes;
import io.protoweave.Classes;
import io.protoweave.Instances;
import io.protoweave.mixins.internal.store.StoredRecord;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The records of one {@link Model} class; a subclass has a table of its own. It is safe under
 * threads. Each find returns new, detached copies, in the order of their ids. Finding by id takes
 * constant time, and finding by attribute looks at every record.
 *
 * <pre>{@code
 * Table<Note> notes = Table.of(Note.class);
 * notes.create(Map.of("text", "Buy tea"));
 * Optional<Note> found = notes.findBy("text", "Buy tea");
 * }</pre>
 */
public final class Table<M extends Model> {
  private final Class<M> type;
  private final ModelSchema schema;
  private final TableRows rows;

  private Table(Class<M> type) {
    this.type = type;
    this.schema = new ModelSchema(type);
    this.rows = new TableRows(type);
  }

  /**
   * Returns a class's one table.
   *
   * @throws IllegalArgumentException if the class cannot be a model; the message says why
   */
  public static <M extends Model> Table<M> of(Class<M> type) {
    return Classes.state(type, TableHolder.class).get(type);
  }

  static Table<?> holding(Model record) {
    return of(record.getClass());
  }

  /** Makes a record with these attributes, and saves it. An unknown name is an error. */
  public M create(Map<String, ? extends @Nullable Object> values) {
    values.keySet().forEach(schema::typeOf);
    M record = Instances.of(type).values(values).create();
    record.save();
    return record;
  }

  /** Finds the record with this id. */
  public Optional<M> find(long id) {
    return Optional.ofNullable(rows.get(id)).map(this::copyOf);
  }

  /** Returns the first of what {@link #findAllBy} would. */
  public Optional<M> findBy(String attribute, @Nullable Object value) {
    return matching(attribute, value).findFirst();
  }

  /**
   * Finds the records whose stored attribute equals a value. Numbers are compared by value,
   * whatever their types, and arrays by content.
   *
   * @throws IllegalArgumentException if there is no such attribute, or it has another type
   */
  public List<M> findAllBy(String attribute, @Nullable Object value) {
    return matching(attribute, value).toList();
  }

  /** Whether there is a record with this id. */
  public boolean exists(long id) {
    return rows.get(id) != null;
  }

  /** Finds the record with the lowest id. */
  public Optional<M> first() {
    return Optional.ofNullable(rows.first()).map(this::copyOf);
  }

  /** Returns all records as they were at one moment, in an unmodifiable list. */
  public List<M> all() {
    return rows.all().stream().map(this::copyOf).toList();
  }

  /** Returns the number of records. */
  public int count() {
    return rows.count();
  }

  private Stream<M> matching(String attribute, @Nullable Object value) {
    Predicate<@Nullable Object> matches = schema.matcher(attribute, value);
    return rows.all().stream()
        .filter(row -> matches.test(valueOf(row, attribute)))
        .map(this::copyOf);
  }

  /**
   * A stored row lacks attributes that were added to the class later. Their defaults are read from
   * a copy.
   */
  private @Nullable Object valueOf(StoredRecord row, String attribute) {
    return (row.values().containsKey(attribute) ? row.values() : Attributes.wholeState(copyOf(row)))
        .get(attribute);
  }

  /**
   * Creates an object from a row. Attribute checks are skipped, since one that rejected a saved
   * value would make the whole table unreadable.
   */
  M copyOf(StoredRecord row) {
    M record = Instances.of(type).state(row.values()).trustState().create();
    Identity.of(record).become(row);
    return record;
  }

  ModelSchema schema() {
    return schema;
  }

  TableRows rows() {
    return rows;
  }

  /**
   * Holds the table as class state. State is created with a no-argument constructor, but a table
   * needs its class.
   */
  private static final class TableHolder {
    private volatile @Nullable Table<?> table;

    @SuppressWarnings("unchecked")
    <M extends Model> Table<M> get(Class<M> type) {
      if (table == null) {
        // Create the table outside the lock. That may run the class's static initialiser, which may
        // call this method.
        Table<M> made = new Table<>(type);
        synchronized (this) {
          if (table == null) {
            table = made;
          }
        }
      }
      return (Table<M>) table;
    }
  }
}
