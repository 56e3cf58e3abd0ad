package io.protoweave.internal.state;

import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.util.Privileged;
import io.protoweave.internal.util.WeakIdentityMap;
import java.security.PrivilegedAction;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes one object's state once. The thread that does so holds this object's lock meanwhile. */
final class Creation {
  private final Thread thread = Thread.currentThread();
  private final Store store;
  private final Object owner;
  private final StateKey key;
  private @Nullable Object unfinished;

  private Creation(Object owner, StateKey key) {
    this.store = Store.of(owner);
    this.owner = owner;
    this.key = key;
  }

  static Object once(Object owner, StateKey key) {
    return Privileged.get(
        new PrivilegedAction<Object>() {
          @Override
          public Object run() {
            return underLock(owner, key);
          }
        });
  }

  private static Object underLock(Object owner, StateKey key) {
    if (!key.callsOwner()) {
      return makeOrAwait(owner, key);
    }
    synchronized (owner) {
      return makeOrAwait(owner, key);
    }
  }

  private static Object makeOrAwait(Object owner, StateKey key) {
    Creation creation = new Creation(owner, key);
    SavedState.restore(creation.store, owner);
    while (true) {
      @Nullable Object[] slots = creation.store.read(owner);
      Object state = Slots.get(slots, key);
      WeakIdentityMap<Object, Object> retired = key.retired();
      state = state == null && retired != null ? retired.get(owner) : state;
      if (state == null) {
        state =
            Slots.get(slots, key.claim) instanceof Creation other
                ? other.await()
                : creation.claim(slots);
      }
      if (state != null) {
        return state;
      }
    }
  }

  /** Returns null once the other thread is done, whether it succeeded or not. */
  private synchronized @Nullable Object await() {
    if (!thread.equals(Thread.currentThread())) {
      return null;
    }
    if (unfinished == null) {
      throw Failures.of(
          key.type(),
          "The constructor of "
              + key.type().getName()
              + " asks for the very state that it is making.\n  Move that call out of the constructor.");
    }
    return unfinished;
  }

  private synchronized @Nullable Object claim(@Nullable Object[] slots) {
    Map<Object, Object> pairs = Slots.pairs(slots);
    pairs.put(key.claim, this);
    if (!store.replace(owner, slots, Slots.of(slots, pairs))) {
      return null;
    }
    Object state = null;
    try {
      String name = key.savedName();
      state = key.create(owner, name == null ? null : pairs.get(name), early -> unfinished = early);
      return state;
    } finally {
      publish(state);
    }
  }

  private void publish(@Nullable Object state) {
    store.change(
        owner,
        pairs -> {
          pairs.remove(key.claim);
          if (state != null) {
            pairs.remove(key.savedName());
            pairs.put(key, state);
          }
        });
    key.addOwner(owner);
    if (key.savedName() != null) {
      SavedState.attach(store, owner);
    }
  }
}
