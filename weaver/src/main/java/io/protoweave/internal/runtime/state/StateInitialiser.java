package io.protoweave.internal.runtime.state;

import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.WeakIdentityMap;
import java.security.PrivilegedAction;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Creates one piece of an object's state exactly once. A thread claims the job by putting this
 * object into the state array with compare-and-set, while holding its monitor. Other threads find
 * the claim, and wait on that monitor.
 */
final class StateInitialiser implements Consumer<Object> {
  private final Thread thread = Thread.currentThread();
  private final StateStorage store;
  private final Object owner;
  private final StateKey key;
  private @Nullable Object unfinished;

  private StateInitialiser(Object owner, StateKey key) {
    this.store = StateStorage.of(owner);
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
    StateInitialiser initialiser = new StateInitialiser(owner, key);
    SerialisedState.restore(initialiser.store, owner);
    while (true) {
      @Nullable Object[] stateArray = initialiser.store.read(owner);
      Object state = StateArray.get(stateArray, key);
      WeakIdentityMap<Object, Object> retired = key.retired();
      state = state == null && retired != null ? retired.get(owner) : state;
      if (state == null) {
        state =
            StateArray.get(stateArray, key.claim) instanceof StateInitialiser other
                ? other.await()
                : initialiser.claim(stateArray);
      }
      if (state != null) {
        return state;
      }
    }
  }

  /**
   * Waits for the claiming thread and returns null, whether it succeeded or not. If that is the
   * current thread, the call is re-entrant, and this returns the state under construction, or
   * throws if that state cannot be used yet.
   */
  private synchronized @Nullable Object await() {
    if (!thread.equals(Thread.currentThread())) {
      return null;
    }
    if (unfinished == null) {
      throw ApiExceptions.of(
          key.type(),
          "The constructor of "
              + key.type().getName()
              + " asks for the very state that it is making.\n  Move that call out of the constructor.");
    }
    return unfinished;
  }

  private synchronized @Nullable Object claim(@Nullable Object[] stateArray) {
    Map<Object, Object> pairs = StateArray.pairs(stateArray);
    pairs.put(key.claim, this);
    if (!store.replace(owner, stateArray, StateArray.of(stateArray, pairs))) {
      return null;
    }
    Object state = null;
    try {
      String name = key.savedName();
      state = key.create(owner, name == null ? null : pairs.get(name), this);
      return state;
    } finally {
      publish(state);
    }
  }

  /** Receives the state while its constructor is still running. */
  @Override
  public void accept(Object early) {
    unfinished = early;
  }

  private void publish(@Nullable Object state) {
    store.change(
        owner,
        new Consumer<>() {
          @Override
          public void accept(Map<Object, Object> pairs) {
            pairs.remove(key.claim);
            if (state != null) {
              pairs.remove(key.savedName());
              pairs.put(key, state);
            }
          }
        });
    key.addOwner(owner);
    if (key.savedName() != null) {
      SerialisedState.attach(store, owner);
    }
  }
}
