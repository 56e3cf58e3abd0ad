package io.protoweave.internal.runtime.state;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.WeakIdentityMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One kind of state, of which each object has at most one instance. */
public abstract class StateKey {
  /** The key under which a thread claims the making of this state. */
  final Object claim = new Object();

  /** Where calls in progress find the state of a layer that has been taken off. */
  private volatile @Nullable WeakIdentityMap<Object, Object> retired;

  /** The objects that have it, where it can be retired. */
  private final @Nullable WeakIdentityMap<Object, Boolean> owners;

  protected StateKey(boolean canRetire) {
    owners = canRetire ? new WeakIdentityMap<>() : null;
  }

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

  /** Takes this state off its objects, and returns them. It then lives as long as the key does. */
  public final List<Object> retire() {
    retired = new WeakIdentityMap<>();
    List<Object> all = requireNonNull(owners).keys();
    for (Object owner : all) {
      StateStorage.of(owner).change(owner, pairs -> dropRetired(owner, pairs));
    }
    return all;
  }

  /** Notes that an object has this state, unless it has been retired meanwhile. */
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
