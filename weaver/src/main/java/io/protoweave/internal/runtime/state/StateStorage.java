package io.protoweave.internal.runtime.state;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.plan.NewMembers;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Where the objects of one class keep their {@link StateArray}. */
public final class StateStorage {
  private static final MethodHandle OWNED = MemberHandles.own(StateStorage.class, "owned");
  private static final MethodHandle SLOTS_OF = MemberHandles.own(StateStorage.class, "slotsOf");
  private static final MethodHandle STATE = MemberHandles.own(StateArray.class, "state");
  private static final MethodHandle EMBEDDED_STATE =
      MemberHandles.own(StateStorage.class, "embeddedState");

  private static final ClassValue<StateStorage> STORES =
      new PerClass<>() {
        @Override
        protected StateStorage make(Class<?> type) {
          return new StateStorage(type);
        }
      };

  private final @Nullable VarHandle field;
  private final @Nullable VarHandle saved;

  /** Its thread starts when the first unmarked object is looked up. */
  private static final class Table {
    static final WeakIdentityMap<Object, @Nullable Object[]> ALL =
        new WeakIdentityMap<Object, @Nullable Object[]>().sweptAfterEachCollection();
  }

  private StateStorage(Class<?> type) {
    field = find(type, SyntheticNames.SLOTS_FIELD, Object[].class);
    saved = find(type, SyntheticNames.SAVED_FIELD, Object.class);
  }

  public static StateStorage ofClass(Class<?> type) {
    return STORES.get(type);
  }

  static StateStorage of(Object owner) {
    return STORES.get(owner.getClass());
  }

  /** Whether what the object has may refer back to it without keeping it alive. */
  public static boolean isEmbeddedIn(Object owner) {
    return of(owner).field != null;
  }

  /** Returns the quickest {@code (Object)Object[]} that gives the slots of any {@code type}. */
  public static MethodHandle reader(Class<?> type) {
    VarHandle field = STORES.get(type).field;
    return field == null ? SLOTS_OF : MethodHandles.foldArguments(OWNED, slotsGetter(field));
  }

  /** The read acquires, so that a thread that sees the slots sees the state in them fully built. */
  private static MethodHandle slotsGetter(VarHandle field) {
    return field.toMethodHandle(VarHandle.AccessMode.GET_ACQUIRE).asType(SLOTS_OF.type());
  }

  /** The first pair is the common case, and takes one bounds check here. */
  static @Nullable Object embeddedState(
      @Nullable Object @Nullable [] slots, Object owner, StateKey key) {
    if (slots != null
        && slots.length > StateArray.FIRST_KEY + 1
        && slots[StateArray.FIRST_KEY] == key
        && slots[StateArray.OWNER] == owner) {
      return slots[StateArray.FIRST_KEY + 1];
    }
    return StateArray.state(owned(slots, owner), owner, key);
  }

  /**
   * Returns the quickest {@code (Object)Object} that gives one kind of state of any {@code type}.
   */
  public static MethodHandle stateReader(Class<?> type, StateKey key) {
    VarHandle field = STORES.get(type).field;
    return field == null
        ? MethodHandles.foldArguments(MethodHandles.insertArguments(STATE, 2, key), SLOTS_OF)
        : MethodHandles.foldArguments(
            MethodHandles.insertArguments(EMBEDDED_STATE, 2, key), slotsGetter(field));
  }

  public static @Nullable Object[] slotsOf(Object owner) {
    return of(owner).read(owner);
  }

  /** Replaces an object's layers; {@code change} may run more than once. */
  public static void changeLayers(
      Object owner, UnaryOperator<@Nullable Object> change, UnaryOperator<Object> shapeOf) {
    StateStorage store = of(owner);
    @Nullable Object[] slots;
    @Nullable Object[] next;
    do {
      slots = store.read(owner);
      next = slots.clone();
      Object layers = change.apply(slots[StateArray.LAYERS]);
      next[StateArray.LAYERS] = layers;
      next[StateArray.SHAPE] = layers == null ? null : shapeOf.apply(layers);
    } while (!store.replace(owner, slots, next));
  }

  /** Gives a fresh clone its own copy of the state that it shares with the original. */
  public static void cloned(@Nullable Object copy) {
    if (copy != null && isEmbeddedIn(copy)) {
      SerialisedState.unshare(of(copy), copy);
      of(copy).read(copy);
    }
  }

  /**
   * Pairs each piece of a marked object's state with that of its fresh clone, which then has what
   * {@code choice} returns.
   */
  public static void pairState(Object original, Object clone, BinaryOperator<Object> choice) {
    if (isEmbeddedIn(clone) && slotsOf(clone) != StateArray.EMPTY) {
      Map<Object, Object> originals = StateArray.pairs(slotsOf(original));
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
      return owned((Object[]) field.getVolatile(owner), owner);
    }
    @Nullable Object[] slots = Table.ALL.get(owner);
    return slots == null ? StateArray.EMPTY : slots;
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
    @Nullable Object[] slots;
    Map<Object, Object> pairs;
    do {
      slots = read(owner);
      pairs = StateArray.pairs(slots);
      change.accept(pairs);
    } while (!replace(owner, slots, StateArray.of(slots, pairs)));
  }

  @Nullable VarHandle savedField() {
    return field == null ? null : saved;
  }

  /** Slots with another owner were copied along with the object's fields. */
  static @Nullable Object[] owned(@Nullable Object @Nullable [] slots, Object owner) {
    if (slots == null) {
      return StateArray.EMPTY;
    }
    // One bounds check then serves every read of the fixed part.
    return slots.length >= StateArray.FIRST_KEY && slots[StateArray.OWNER] == owner
        ? slots
        : adoptPrivileged(slots, owner);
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

  private static @Nullable VarHandle find(Class<?> type, String name, Class<?> fieldType) {
    for (Class<?> at = type; at != null && !Jvm.isJdk(at); at = at.getSuperclass()) {
      NewMembers members = Jvm.describe(at).members();
      if (name.equals(SyntheticNames.SLOTS_FIELD) ? members.holdsState() : members.savesState()) {
        try {
          return Jvm.trusted().findVarHandle(at, name, fieldType);
        } catch (ReflectiveOperationException e) {
          throw new IllegalStateException(e);
        }
      }
    }
    return null;
  }
}
