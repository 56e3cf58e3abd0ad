package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One firing of an event. It belongs to the thread that fired it.
 *
 * <pre>{@code
 * door.on("open", Event::preventDefault);
 * boolean refused = door.fire("open").isDefaultPrevented();
 * }</pre>
 */
public final class Event {
  private final String type;
  private final Object target;
  private final @Nullable Object data;
  private Object currentTarget;
  private boolean stopped;
  private boolean stoppedAtOnce;
  private boolean prevented;

  Event(String type, Object target, @Nullable Object data) {
    this.type = requireNonNull(type, "type");
    this.target = target;
    this.currentTarget = target;
    this.data = data;
  }

  /** Returns the name under which it was fired. */
  public String type() {
    return type;
  }

  /** Returns the object or class that fired it. */
  public Object target() {
    return target;
  }

  /** Returns the object or class whose listener is running; afterwards, the target. */
  public Object currentTarget() {
    return currentTarget;
  }

  /** Returns what was fired with it, if anything. */
  public @Nullable Object data() {
    return data;
  }

  /** Lets the current target's other listeners run, and then bubbles no further. */
  public void stopPropagation() {
    stopped = true;
  }

  /** Lets no other listener run. */
  public void stopImmediatePropagation() {
    stopped = true;
    stoppedAtOnce = true;
  }

  /**
   * Asks the code that fired the event to skip the action that it announces. Other listeners still
   * run.
   */
  public void preventDefault() {
    prevented = true;
  }

  /** Whether a listener has called {@link #preventDefault}. */
  public boolean isDefaultPrevented() {
    return prevented;
  }

  @Override
  public String toString() {
    return "Event[" + type + "]";
  }

  /**
   * Calls the listeners of each object on the path. They are collected first, so changes made
   * meanwhile do not affect this event.
   */
  Event deliver(List<?> path) {
    List<List<Consumer<? super Event>>> listenersByTarget = new ArrayList<>(path.size());
    for (Object stop : path) {
      listenersByTarget.add(ListenerRegistry.of(stop).get(type));
    }
    for (int i = 0; i < path.size() && !stopped; i++) {
      currentTarget = path.get(i);
      for (Consumer<? super Event> listener : listenersByTarget.get(i)) {
        if (!stoppedAtOnce) {
          listener.accept(this);
        }
      }
    }
    currentTarget = target;
    return this;
  }
}
