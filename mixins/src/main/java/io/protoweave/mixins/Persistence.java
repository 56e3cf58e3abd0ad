package io.protoweave.mixins;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A {@link Model} that is kept in a {@link Store}'s file. A save or destroy has been forced to disk
 * when it returns. While no store is open for the class, its table throws {@link
 * IllegalStateException}, so that nothing is saved to memory alone.
 *
 * <p>A value that would not survive a JSON round trip is refused at the save, with {@link
 * StoreException}. Stored attributes that the class no longer has are kept, and those that it has
 * gained start at their defaults.
 *
 * <pre>{@code
 * class Note implements Persistence { @Attribute private String text = ""; }
 *
 * try (Store store = Store.open(Path.of("notes.mv"), Note.class)) {
 *   Table.of(Note.class).create(Map.of("text", "Buy tea"));
 * }
 * }</pre>
 */
public interface Persistence extends Model {
  /** Names a class's records in the file. Without it, the class's simple name does. */
  @Documented
  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.TYPE)
  @interface Name {
    /** The name. Give the old one when you rename a class. */
    String value();
  }
}
