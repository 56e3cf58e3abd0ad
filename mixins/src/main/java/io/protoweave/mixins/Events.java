package io.protoweave.mixins;

import io.protoweave.Proto;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Lets an object fire events and have listeners. It is safe under threads.
 *
 * <p>Listeners run on the firing thread, in the order added, with no lock held. The event then
 * bubbles through the object's {@link Node} parents. The set of listeners is fixed when the event
 * is fired, so a change to listeners or parents affects only later events. A listener that throws
 * ends the dispatch, and the exception reaches the caller.
 *
 * <pre>{@code
 * class Door implements Events {}
 *
 * Door door = new Door();
 * door.on("open", event -> System.out.println(event.data()));
 * door.fire("open", "wide");
 * }</pre>
 */
public interface Events extends Proto {
  /**
   * Returns the events of any object, or of a class. A class's listeners are separate from those of
   * its objects and of its subclasses.
   *
   * <p>The listeners of an object that is not a {@link Proto} are kept in a weak table, by
   * identity. A listener that refers to that object keeps it alive until the listener is removed.
   */
  static Events of(Object target) {
    return target instanceof Events events ? events : new BorrowedEvents(target);
  }

  /**
   * Adds a listener, unless an equal one is there. Each evaluation of a lambda or method reference
   * may give a new object, so keep the one that you mean to remove.
   */
  default void on(String type, Consumer<? super Event> listener) {
    ListenerRegistry.of(this).add(type, listener);
  }

  /** Removes a listener, if it is there. */
  default void off(String type, Consumer<? super Event> listener) {
    ListenerRegistry.of(this).remove(type, listener);
  }

  /** Removes all listeners of a type. */
  default void off(String type) {
    ListenerRegistry.of(this).removeAll(type);
  }

  /** Fires an event without data. */
  default Event fire(String type) {
    return fire(type, null);
  }

  /** Fires an event, and returns it once its listeners have run. */
  default Event fire(String type, @Nullable Object data) {
    Object target = BorrowedEvents.unwrap(this);
    return new Event(type, target, data).deliver(ListenerRegistry.bubblePath(target));
  }
}
