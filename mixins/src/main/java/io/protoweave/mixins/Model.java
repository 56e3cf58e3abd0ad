package io.protoweave.mixins;

import io.protoweave.Attributes;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Keeps records of a class in its {@link Table}: in memory, or with {@link Persistence} in a file.
 * The class needs a constructor without parameters. Its {@link io.protoweave.Attribute}s are
 * stored, hidden ones too, and its other fields are not.
 *
 * <p>A table is safe under threads. Each object is a detached copy, which changes the table only
 * when it is saved. A save replaces the whole record, so of two copies the last one saved wins.
 *
 * <p>A save runs {@code beforeSave}, {@code beforeCreate} or {@code beforeUpdate}, the write,
 * {@code afterCreate} or {@code afterUpdate}, and {@code afterSave}. For each, the method of that
 * name runs, and then an event of that name goes to the record's listeners and on to those of
 * {@linkplain Events#of its class}. The table is not locked meanwhile. A throw before the write
 * leaves the table as it was; so does {@link Event#preventDefault}, which becomes an {@link
 * IllegalStateException}. After the write all callbacks run, and the first exception then reaches
 * the caller.
 *
 * <pre>{@code
 * class Note implements Model {
 *   @Attribute private String text = "";
 *   public native void setText(String text);
 * }
 *
 * Note note = new Note();
 * note.setText("Buy tea");
 * note.save();
 * Optional<Note> found = Table.of(Note.class).find(note.id());
 * }</pre>
 */
public interface Model extends Events {
  /**
   * Returns its id, which no other record of its class has had. Ids count from 1.
   *
   * @throws IllegalStateException if it has never been saved
   */
  default long id() {
    return Identity.of(this).requireId(this);
  }

  /** Whether it has been saved, and not destroyed since through any copy. */
  default boolean exists() {
    return Table.holding(this).rows().behind(Identity.of(this)) != null;
  }

  /**
   * Stores a deep copy of its attributes, as a new record the first time.
   *
   * @throws IllegalStateException if the record has been destroyed, or came from another store
   */
  default void save() {
    ModelLifecycle.save(this);
  }

  /**
   * Sets attributes and saves. An unknown name or a refused value changes nothing. If the save
   * fails, this object keeps the new values.
   */
  default void update(Map<String, ? extends @Nullable Object> values) {
    ModelLifecycle.update(this, values);
  }

  /**
   * Removes the record, between {@code beforeDestroy} and {@code afterDestroy}. Records that refer
   * to it stay.
   *
   * @return false if it did not exist
   */
  default boolean destroy() {
    return ModelLifecycle.destroy(this);
  }

  /** Finds the record whose id this one holds in {@code attribute}, a {@code long} or null. */
  default <P extends Model> Optional<P> belongsTo(Class<P> parent, String attribute) {
    Table.holding(this).schema().requireKey(attribute);
    Number id = (Number) Attributes.wholeState(this).get(attribute);
    return Table.of(parent).find(id == null ? Identity.UNSAVED : id.longValue());
  }

  /** Finds the records that hold this one's id in {@code attribute}; none if it is unsaved. */
  default <C extends Model> List<C> hasMany(Class<C> child, String attribute) {
    Table<C> children = Table.of(child);
    children.schema().requireKey(attribute);
    long id = Identity.of(this).id();
    return id == Identity.UNSAVED ? List.of() : children.findAllBy(attribute, id);
  }

  /** Runs first in each save. It may change attributes, or throw to refuse. */
  default void beforeSave() {}

  /** Runs before the first save is written. There is no id yet. */
  default void beforeCreate() {}

  /** Runs before a later save is written. */
  default void beforeUpdate() {}

  /** Runs after the first save is written. */
  default void afterCreate() {}

  /** Runs after a later save is written. */
  default void afterUpdate() {}

  /** Runs last in each save. */
  default void afterSave() {}

  /** Runs before the record is removed. It may throw to refuse. */
  default void beforeDestroy() {}

  /** Runs after the record is removed. */
  default void afterDestroy() {}
}
