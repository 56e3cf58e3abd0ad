package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

/** Adapts an object or class that does not implement {@link Events} itself. */
final class BorrowedEvents implements Events {
  private final Object target;

  BorrowedEvents(Object target) {
    this.target = requireNonNull(target, "target");
  }

  static Object unwrap(Object events) {
    return events instanceof BorrowedEvents borrowed ? borrowed.target : events;
  }
}
