package io.protoweave.internal.state;

import io.protoweave.internal.util.WeakIdentityMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One kind of state, of which each object has at most one instance. */
public abstract class StateKey {
  /** The key under which a thread claims the making of this state. */
  final Object claim = new Object();

  /** Where calls in progress find the state of a layer that has been taken off. */
  private volatile @Nullable WeakIdentityMap<Object, Object> retired;

  /**
   * Makes the state.
   *
   * @param saved what {@link #save} gave for the object that {@code owner} was deserialised from
   * @param early takes the state before its constructor has finished, if it may be used then
   */
  protected abstract Object create(Object owner, @Nullable Object saved, Consumer<Object> early);

  /**
   * Whether making it may call into the owner. It is then made under the owner's lock, so that a
   * thread that holds that lock never waits for one that needs it.
   */
  protected abstract boolean callsOwner();

  protected abstract Object copy(Object state, Object clone);

  /** Returns the name under which it is serialised, or null if it is not. */
  protected abstract @Nullable String savedName();

  protected abstract Object save(Object state);

  /** Returns the class of the state, for messages. */
  protected abstract Class<?> type();

  /** Lets objects drop this state. It then lives as long as the key does. */
  public final void retire() {
    retired = new WeakIdentityMap<>();
  }

  final @Nullable WeakIdentityMap<Object, Object> retired() {
    return retired;
  }
}
