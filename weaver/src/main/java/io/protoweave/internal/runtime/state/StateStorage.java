package io.protoweave.internal.runtime.state;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ReferenceField;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.plan.NewMembers;
import java.lang.invoke.MethodHandle;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Reads and updates the {@link StateArray} of the objects of one class. It is in a synthetic field
 * if the class has one, and otherwise in a global weak identity map. All updates use
 * compare-and-set.
 */
public final class StateStorage {

  private static final ClassValue<StateStorage> STORES =
      new PerClass<>() {
        @Override
        protected StateStorage make(Class<?> type) {
          return new StateStorage(type);
        }
      };

  private final @Nullable ReferenceField field;
  private final @Nullable ReferenceField saved;

  /**
   * A lazy holder, so that the cleaner thread starts only when the first unmarked object is looked
   * up.
   */
  private static final class Table {
    static final WeakIdentityMap<Object, @Nullable Object[]> ALL =
        new WeakIdentityMap<Object, @Nullable Object[]>().sweptAfterEachCollection();
  }

  private StateStorage(Class<?> type) {
    field = find(type, SyntheticNames.STATE_FIELD);
    saved = find(type, SyntheticNames.SAVED_FIELD);
  }

  public static StateStorage ofClass(Class<?> type) {
    return STORES.get(type);
  }

  static StateStorage of(Object owner) {
    return STORES.get(owner.getClass());
  }

  /**
   * Whether the object keeps its state in a field. Such state may refer back to the object without
   * causing a leak.
   */
  public static boolean isEmbeddedIn(Object owner) {
    return of(owner).field != null;
  }

  /**
   * Returns the fastest {@code (Object)Object[]} that reads the state array of any instance of
   * {@code type}.
   */
  public static MethodHandle reader(Class<?> type) {
    ReferenceField field = STORES.get(type).field;
    return field == null
        ? MemberHandles.own(StateStorage.class, "stateArrayOf")
        : MemberHandles.own(StateStorage.class, "embeddedArray").bindTo(field);
  }

  /**
   * The read is volatile, so a thread that sees the array also sees its contents fully constructed.
   */
  static @Nullable Object[] embeddedArray(ReferenceField field, Object owner) {
    return owned((Object[]) field.getVolatile(owner), owner);
  }

  /**
   * Returns the fastest function that reads one kind of state from any instance of {@code type}.
   */
  public static ValueFunction stateReader(Class<?> type, StateKey key) {
    ReferenceField field = STORES.get(type).field;
    return field == null ? new AnyState(key) : new EmbeddedState(field, key);
  }

  private record AnyState(StateKey key) implements ValueFunction {
    @Override
    public Object apply(@Nullable Object owner, @Nullable Object unused) {
      return StateArray.state(stateArrayOf(requireNonNull(owner)), owner, key);
    }
  }

  /** It has a fast path for the first pair, which needs only one bounds check. */
  private record EmbeddedState(ReferenceField field, StateKey key) implements ValueFunction {
    @Override
    public @Nullable Object apply(@Nullable Object owner, @Nullable Object unused) {
      @Nullable Object[] stateArray = (Object[]) field.getVolatile(requireNonNull(owner));
      if (stateArray != null
          && stateArray.length > StateArray.FIRST_KEY + 1
          && stateArray[StateArray.FIRST_KEY] == key
          && stateArray[StateArray.OWNER] == owner) {
        return stateArray[StateArray.FIRST_KEY + 1];
      }
      return StateArray.state(owned(stateArray, owner), owner, key);
    }
  }

  public static @Nullable Object[] stateArrayOf(Object owner) {
    return of(owner).read(owner);
  }

  /** Replaces an object's layers; {@code change} may run more than once. */
  public static void changeLayers(Object owner, UnaryOperator<@Nullable Object> change) {
    StateStorage store = of(owner);
    @Nullable Object[] stateArray;
    @Nullable Object[] next;
    do {
      stateArray = store.read(owner);
      next = stateArray.clone();
      next[StateArray.LAYERS] = change.apply(stateArray[StateArray.LAYERS]);
    } while (!store.replace(owner, stateArray, next));
  }

  /** Gives a fresh clone its own copy of the state that it shares with the original. */
  public static void cloned(@Nullable Object copy) {
    if (copy != null && isEmbeddedIn(copy)) {
      SerialisedState.unshare(of(copy), copy);
      of(copy).read(copy);
    }
  }

  /**
   * Replaces each piece of a fresh clone's state with the result of {@code choice}, which is given
   * the original's state and the clone's.
   */
  public static void pairState(Object original, Object clone, BinaryOperator<Object> choice) {
    if (isEmbeddedIn(clone) && stateArrayOf(clone) != StateArray.EMPTY) {
      Map<Object, Object> originals = StateArray.pairs(stateArrayOf(original));
      of(clone)
          .change(
              clone,
              pairs ->
                  pairs.replaceAll(
                      (key, copy) -> choice.apply(originals.getOrDefault(key, copy), copy)));
    }
  }

  public @Nullable Object[] read(Object owner) {
    if (field != null) {
      return embeddedArray(field, owner);
    }
    @Nullable Object[] stateArray = Table.ALL.get(owner);
    return stateArray == null ? StateArray.EMPTY : stateArray;
  }

  boolean replace(Object owner, @Nullable Object[] expected, @Nullable Object[] next) {
    @Nullable Object @Nullable [] present = expected == StateArray.EMPTY ? null : expected;
    if (field == null) {
      return Table.ALL.compareAndSet(owner, present, next);
    }
    next[StateArray.OWNER] = owner;
    return field.compareAndSet(owner, present, next);
  }

  /** Edits an object's pairs; {@code change} may run more than once. */
  void change(Object owner, Consumer<Map<Object, Object>> change) {
    @Nullable Object[] stateArray;
    Map<Object, Object> pairs;
    do {
      stateArray = read(owner);
      pairs = StateArray.pairs(stateArray);
      change.accept(pairs);
    } while (!replace(owner, stateArray, StateArray.of(stateArray, pairs)));
  }

  @Nullable ReferenceField savedField() {
    return field == null ? null : saved;
  }

  /**
   * Returns the object's own state array. An array with a different owner was shared by a clone or
   * a field-by-field copy. The object then gets a copy of the state in it, but not the layers.
   */
  static @Nullable Object[] owned(@Nullable Object @Nullable [] stateArray, Object owner) {
    if (stateArray == null) {
      return StateArray.EMPTY;
    }
    // Testing the length here lets the JIT drop the bounds checks on later reads of the header.
    return stateArray.length >= StateArray.FIRST_KEY && stateArray[StateArray.OWNER] == owner
        ? stateArray
        : adoptPrivileged(stateArray, owner);
  }

  private static @Nullable Object[] adoptPrivileged(@Nullable Object[] shared, Object clone) {
    return Privileged.get(() -> of(clone).adopt(shared, clone));
  }

  private @Nullable Object[] adopt(@Nullable Object[] shared, Object clone) {
    Map<Object, Object> copies = new LinkedHashMap<>();
    for (Map.Entry<Object, Object> pair : StateArray.pairs(shared).entrySet()) {
      if (pair.getKey() instanceof StateKey key && key.retired() == null) {
        copies.put(key, key.copy(pair.getValue(), clone));
      } else if (pair.getKey() instanceof String name) {
        copies.put(name, Jvm.extension().copyState(pair.getValue()));
      }
    }
    replace(clone, shared, StateArray.of(StateArray.EMPTY, copies));
    for (Object key : copies.keySet()) {
      if (key instanceof StateKey kind) {
        kind.addOwner(clone);
      }
    }
    SerialisedState.attach(this, clone);
    return read(clone);
  }

  private static @Nullable ReferenceField find(Class<?> type, String name) {
    for (Class<?> at = type; at != null && !Jvm.isJdk(at); at = at.getSuperclass()) {
      NewMembers members = Jvm.describe(at).members();
      if (name.equals(SyntheticNames.STATE_FIELD) ? members.holdsState() : members.savesState()) {
        return ReferenceField.of(at, name);
      }
    }
    return null;
  }
}
