package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.Proto;
import java.util.Optional;
import org.jsoup.nodes.Element;

/**
 * Shows a {@link Model}'s records in an HTML element, and follows their creates, updates and
 * destroys. It needs jsoup. Each record is one item, in the order of the ids, after the host's
 * other children. An update replaces the item.
 *
 * <p>A template is trusted HTML with one root element. In its text and attribute values, <code>
 * ${name}</code> stands for what that attribute's getter returns, or for {@code id}, {@code
 * createdAt} or {@code updatedAt}. Null gives nothing, and <code>$${</code> gives <code>${</code>.
 * Values stay text, and a link that would run a script becomes {@code about:invalid}. An unknown,
 * hidden or private attribute is an {@link IllegalArgumentException}; so is a placeholder in a
 * script, style, event handler, comment or name.
 *
 * <p>The thread that saves changes the host, holding this object's lock. Where several threads
 * save, read the host inside {@code synchronized (binder)}, and do not save there or in the
 * callbacks.
 *
 * <pre>{@code
 * class OpenNotes implements Binder<Note> {
 *   public boolean accepts(Note note) { return !note.isDone(); }
 * }
 *
 * new OpenNotes().bindAll(Note.class, list, "<li title='${text}'>${text}</li>");
 * }</pre>
 */
public interface Binder<M extends Model> extends Proto {
  /**
   * Shows all records that it {@link #accepts}, in place of what it showed before. The table keeps
   * this object alive until {@link #unbind}.
   */
  default void bindAll(Class<M> type, Element host, String template) {
    TableBinding.start(this, Table.of(type), null, host, template);
  }

  /** As {@link #bindAll}, for one record that has been saved. It shows what is stored. */
  default void bind(M record, Element host, String template) {
    @SuppressWarnings("unchecked")
    Table<M> table = (Table<M>) Table.holding(record);
    Identity identity = Identity.of(record);
    identity.requireId(record);
    table.rows().behind(identity);
    TableBinding.start(this, table, identity, host, template);
  }

  /** Removes its items, and stops following the table. A second call does nothing. */
  default void unbind() {
    TableBinding.stop(this);
  }

  /**
   * Renders all items again. Call it when the filter or a getter would now give a different result.
   */
  default void refresh() {
    TableBinding.of(this).ifPresent(TableBinding::allChanged);
  }

  /** Override it to filter. It is asked again whenever the record is saved. */
  default boolean accepts(M record) {
    return true;
  }

  /**
   * Override it to finish each item, before that is put in the host. If it throws during a save,
   * the record stays saved but is not shown, and the exception reaches whoever saved.
   */
  default void rendered(M record, Element item) {}

  /** Finds the record of an item, or of any element inside one. */
  default Optional<M> recordOf(Element element) {
    requireNonNull(element, "element");
    return TableBinding.of(this).flatMap(binding -> binding.recordOf(element));
  }
}
