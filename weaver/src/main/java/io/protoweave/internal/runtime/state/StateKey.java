package io.protoweave.internal.runtime.state;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.WeakIdentityMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One kind of state, of which each object has at most one instance. */
public abstract class StateKey {
  /** The key in the state array under which a thread claims the creation of this state. */
  final Object claim = new Object();

  /**
   * Holds the state of a removed layer, for calls that are still in progress. It is null until
   * {@link #retire} is called.
   */
  private volatile @Nullable WeakIdentityMap<Object, Object> retired;

  /** The objects that have this state, or null if it can never be retired. */
  private final @Nullable WeakIdentityMap<Object, Boolean> owners;

  protected StateKey(boolean canRetire) {
    owners = canRetire ? new WeakIdentityMap<>() : null;
  }

  /**
   * Creates the state.
   *
   * @param saved the result of {@link #save}, if {@code owner} was deserialised
   * @param early receives the state before its constructor has finished, if it may be used by then
   */
  protected abstract Object create(Object owner, @Nullable Object saved, Consumer<Object> early);

  /**
   * Whether creating the state may call the owner's methods. If so, the owner's lock is taken
   * first, which avoids a deadlock with a thread that holds that lock and needs the state.
   */
  protected abstract boolean callsOwner();

  protected abstract Object copy(Object state, Object clone);

  /** Returns the name under which it is serialised, or null if it is not. */
  protected abstract @Nullable String savedName();

  protected abstract Object save(Object state);

  /** Returns the class of the state, for messages. */
  protected abstract Class<?> type();

  /**
   * Removes this state from all its objects, and returns those objects. The values stay reachable
   * through this key, for calls in progress.
   */
  public final List<Object> retire() {
    retired = new WeakIdentityMap<>();
    List<Object> all = requireNonNull(owners).keys();
    for (Object owner : all) {
      StateStorage.of(owner).change(owner, pairs -> dropRetired(owner, pairs));
    }
    return all;
  }

  /**
   * Records that an object has this state. If the key was retired meanwhile, the state is removed
   * again.
   */
  final void addOwner(Object owner) {
    if (owners != null) {
      owners.putIfAbsent(owner, true);
      if (retired != null) {
        StateStorage.of(owner).change(owner, pairs -> dropRetired(owner, pairs));
      }
    }
  }

  private void dropRetired(Object owner, Map<Object, Object> pairs) {
    Object state = pairs.remove(this);
    if (state != null) {
      requireNonNull(retired).putIfAbsent(owner, state);
    }
  }

  final @Nullable WeakIdentityMap<Object, Object> retired() {
    return retired;
  }
}
