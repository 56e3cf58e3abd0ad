package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.Classes;
import io.protoweave.Proto;
import io.protoweave.mixins.internal.WeakIdentityTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The listeners of one object or class. The map is copy-on-write, so readers need no lock. */
final class ListenerRegistry implements Cloneable {
  private static final WeakIdentityTable<ListenerRegistry> OF_UNMARKED =
      new WeakIdentityTable<>(ListenerRegistry::new);

  private volatile Map<String, List<Consumer<? super Event>>> byType = Map.of();

  static ListenerRegistry of(Object events) {
    Object target = BorrowedEvents.unwrap(events);
    if (target instanceof Proto marked) {
      return marked._state(ListenerRegistry.class);
    }
    return target instanceof Class<?> type
        ? Classes.state(type, ListenerRegistry.class)
        : OF_UNMARKED.get(target);
  }

  /** Returns a new list of the target and its parents, nearest first. */
  static List<Object> bubblePath(Object target) {
    List<Object> path = new ArrayList<>();
    Object stop = target;
    while (stop != null) {
      path.add(stop);
      stop = stop instanceof Node node ? node.parent().orElse(null) : null;
    }
    return path;
  }

  List<Consumer<? super Event>> get(String type) {
    return byType.getOrDefault(requireNonNull(type, "type"), List.of());
  }

  synchronized void add(String type, Consumer<? super Event> listener) {
    List<Consumer<? super Event>> listeners = new ArrayList<>(get(type));
    if (!listeners.contains(requireNonNull(listener, "listener"))) {
      listeners.add(listener);
      put(type, listeners);
    }
  }

  synchronized void remove(String type, Consumer<? super Event> listener) {
    List<Consumer<? super Event>> listeners = new ArrayList<>(get(type));
    if (listeners.remove(requireNonNull(listener, "listener"))) {
      put(type, listeners);
    }
  }

  synchronized void removeAll(String type) {
    put(requireNonNull(type, "type"), List.of());
  }

  private void put(String type, List<Consumer<? super Event>> listeners) {
    Map<String, List<Consumer<? super Event>>> next = new HashMap<>(byType);
    if (listeners.isEmpty()) {
      next.remove(type);
    } else {
      next.put(type, listeners);
    }
    byType = next;
  }

  /** A clone starts with no listeners, because they were registered on the original. */
  @Override
  public ListenerRegistry clone() {
    return new ListenerRegistry();
  }
}
