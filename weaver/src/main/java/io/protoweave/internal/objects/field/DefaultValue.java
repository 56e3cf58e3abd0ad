package io.protoweave.internal.objects.field;

import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.copy.ValueSnapshot;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.runtime.stack.ClassStacks;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes an attribute that was never set follow its class's current default, even in existing
 * objects.
 *
 * <p>The constructor stores the default of that moment in the field, and records it in a second,
 * synthetic field called the <em>origin</em>. The invariants are:
 *
 * <ul>
 *   <li>If the field differs from what the origin recorded, reflection has written it, and that
 *       value wins.
 *   <li>A read never writes the field, so it cannot overwrite a concurrent write. When the default
 *       has changed, the read puts the object's copy of the new default in the origin, by
 *       compare-and-set.
 *   <li>A mutable default that was modified in place becomes the object's own value, and stops
 *       following.
 * </ul>
 *
 * <p>The origin is the initialiser's value itself until the object takes an override, and then it
 * is a {@link Taken}. A copy of an object gets a {@code Taken} too if its default is mutable.
 */
final class DefaultValue {
  private static final MethodHandle START = MemberHandles.own(DefaultValue.class, "startUnder");
  private static final MethodHandle RESOLVE = MemberHandles.own(DefaultValue.class, "resolve");

  /**
   * A placeholder in a {@link Taken} for the field's current value. A deep copy replaces the
   * field's value after the origin has been written, so a copy's origin cannot refer to that value
   * directly.
   */
  private static final Object IN_FIELD = new Object();

  /**
   * A placeholder for the initialiser's value when the object has none. The initialiser must run
   * when one is needed.
   */
  private static final Object NOT_RUN = new Object();

  private final RawField raw;
  private final RawField origin;
  private final MethodHandle replaceOrigin;
  private final ClassDefaults defaults;
  private final MethodHandle check;

  /**
   * Whether any object has taken an override. Such an object may read a value other than its
   * field's, even after the override is undone.
   */
  private volatile boolean diverged;

  /**
   * The default that an object has taken.
   *
   * @param stored the value that was put in the field
   * @param initial the object's own value of the initialiser, which it returns to when overrides
   *     are undone
   * @param from the override that {@code value} is a copy of, or null for the initialiser
   * @param value the value that reads return
   * @param unchanged tests whether {@code value} still equals that default; null once it is known
   *     to have been modified, which makes it the object's own
   * @param clonedFor the clone for which {@code value} was made, if any
   */
  private record Taken(
      @Nullable Object stored,
      @Nullable Object initial,
      ClassDefaults.@Nullable Value from,
      @Nullable Object value,
      @Nullable Predicate<@Nullable Object> unchanged,
      @Nullable WeakReference<Object> clonedFor) {

    @Nullable Object valueWith(@Nullable Object field) {
      return value == IN_FIELD ? field : value;
    }

    boolean isUnchanged(@Nullable Object field) {
      return unchanged != null && unchanged.test(valueWith(field));
    }

    /** Returns the initialiser's value if another object may hold it too. */
    @Nullable Object sharedInitial() {
      return initial != IN_FIELD && SharingRules.isShared(initial) ? initial : NOT_RUN;
    }
  }

  /** {@code check} is an {@code (object, value)void}. */
  DefaultValue(RawField raw, RawField origin, ClassDefaults defaults, MethodHandle check) {
    this.raw = raw;
    this.origin = origin;
    this.replaceOrigin = origin.access(VarHandle.AccessMode.COMPARE_AND_SET);
    this.defaults = defaults;
    this.check = check;
  }

  /**
   * Returns the {@code (object, value)void} that a constructor calls with the initialiser's value.
   * If an override is in force and the attribute is not yet set, it stores the override instead.
   */
  MethodHandle starter(FieldFlag given) {
    // (object, value)void: writes the field, and then the origin.
    MethodHandle plain =
        MethodHandles.foldArguments(origin.setter().asType(raw.setter().type()), raw.setter());
    return defaults.byClass(
        plain,
        type -> {
          ClassDefaults.Value now = defaults.override(type);
          return now == null
              ? plain
              : MethodHandles.guardWithTest(
                  given.test(),
                  plain,
                  MethodHandles.insertArguments(START, 0, this, now).asType(plain.type()));
        });
  }

  /**
   * Returns an {@code (object)T} that reads the field if the attribute was set, and otherwise the
   * current default.
   */
  MethodHandle reader(FieldFlag given) {
    MethodHandle own = raw.getter();
    return defaults.byClass(
        own,
        type -> {
          if (!mayDiffer(type)) {
            return own;
          }
          // resolve starts as (field, origin, object)Object. Filtering the first two arguments
          // through getters gives (object, object, object)Object, and pick feeds the one argument
          // to all three, giving (object)T.
          MethodHandle resolve =
              MethodHandles.insertArguments(RESOLVE, 0, this, defaults.override(type));
          resolve =
              MethodHandles.filterArguments(
                  resolve,
                  0,
                  own.asType(origin.getter().type()),
                  origin.access(VarHandle.AccessMode.GET_ACQUIRE));
          return MethodHandles.guardWithTest(
              given.test(),
              own,
              ArgumentOrder.pick(resolve, own.type(), 0, 0, 0).asType(own.type()));
        });
  }

  /** Whether an object of the class may read a value other than the one in its field. */
  boolean mayDiffer(Class<?> type) {
    return defaults.hasHadOverrides() && (diverged || defaults.override(type) != null);
  }

  /**
   * Starts an object with a copy of an override. The initialiser's value is kept too, so that
   * undoing the override restores what the constructor computed.
   */
  void startUnder(ClassDefaults.Value now, Object object, @Nullable Object initial) {
    Object value = copyFor(now, object);
    raw.set(object, value);
    origin.set(
        object, new Taken(value, initial, now, value, ValueSnapshot.of(value)::describes, null));
  }

  /** Gives an object the default in force, as its constructor does. */
  void restart(Object object) {
    ClassDefaults.Value now = defaults.override(object.getClass());
    if (now == null) {
      Object value = defaults.newInitial();
      raw.set(object, value);
      origin.set(object, value);
    } else {
      startUnder(now, object, NOT_RUN);
    }
  }

  /**
   * Returns the value that an unset attribute reads. If the default has changed since the last
   * read, this updates the origin by compare-and-set, and retries if it loses a race.
   *
   * @param now the class's current override, or null for the initialiser
   * @param field the value in the field
   * @param source the value in the origin
   */
  @Nullable Object resolve(
      ClassDefaults.@Nullable Value now,
      @Nullable Object field,
      @Nullable Object source,
      Object object) {
    if (isOverwritten(field, source)) {
      return field;
    }
    if (source instanceof Taken taken
        ? taken.from == now || taken.unchanged == null
        : now == null) {
      return source instanceof Taken taken ? taken.valueWith(field) : field;
    }
    Taken next = next(taken(field, source), field, now, object);
    return Boolean.TRUE.equals(HandleCalls.call(replaceOrigin.bindTo(object), source, next))
        ? next.value
        : resolve(now, raw.get(object), origin.get(object), object);
  }

  /** Whether reflection has written the field since the origin was recorded. */
  private boolean isOverwritten(@Nullable Object field, @Nullable Object source) {
    Object stored =
        source instanceof Taken taken ? taken.stored : source != null ? source : raw.zero();
    return raw.field().getType().isPrimitive()
        ? !Objects.equals(field, stored)
        : field != stored && stored != IN_FIELD;
  }

  /** Returns an origin as a {@link Taken}, converting a bare initialiser value if needed. */
  private Taken taken(@Nullable Object field, @Nullable Object source) {
    if (source instanceof Taken taken) {
      return taken;
    }
    Predicate<@Nullable Object> unchanged =
        SharingRules.isShared(field) ? any -> true : defaults::resemblesInitial;
    return new Taken(field, field, null, field, unchanged, null);
  }

  /** Returns the origin after a change of default. A value that was modified in place is kept. */
  private Taken next(
      Taken last, @Nullable Object field, ClassDefaults.@Nullable Value now, Object object) {
    Object initial = last.initial == IN_FIELD ? field : last.initial;
    if (!last.isUnchanged(field)) {
      diverge();
      return new Taken(field, initial, now, last.valueWith(field), null, null);
    }
    if (now == null && initial == NOT_RUN) {
      initial = defaults.newInitial();
    }
    Object value = now == null ? initial : copyFor(now, object);
    return new Taken(field, initial, now, value, ValueSnapshot.of(value)::describes, null);
  }

  /**
   * Whether the object still follows the default, because its value was neither replaced nor
   * modified.
   */
  boolean follows(Object object) {
    Object field = raw.get(object);
    Object source = origin.get(object);
    return !isOverwritten(field, source) && taken(field, source).isUnchanged(field);
  }

  /**
   * Makes a copy follow the default if its original does.
   *
   * @param value the value just read from the original, which the copy's field holds
   * @return false if that is known to be the original's own value
   */
  boolean passOn(Object original, @Nullable Object value, Object copy) {
    Object field = raw.get(original);
    Object source = origin.get(original);
    Taken last = taken(field, source);
    if (isOverwritten(field, source) || last.unchanged == null) {
      return false;
    }
    boolean isShared = SharingRules.isShared(value);
    Object place = isShared ? value : IN_FIELD;
    Object initial = last.from == null ? place : last.sharedInitial();
    origin.set(
        copy,
        isShared && !(source instanceof Taken)
            ? value
            : new Taken(place, initial, last.from, place, last.unchanged, null));
    return true;
  }

  /**
   * Gives a shallow copy its own copy of a mutable default. A value that the original has modified
   * is no longer a default, and stays shared like that of any field.
   */
  void unshare(Object clone) {
    Object field = raw.get(clone);
    Object source = origin.get(clone);
    if ((!(source instanceof Taken) && SharingRules.isShared(field))
        || isOverwritten(field, source)) {
      return;
    }
    Taken last = taken(field, source);
    // Each clone() in a chain of super.clone() calls reports the same clone, so act only once.
    if ((last.clonedFor != null && last.clonedFor.get() == clone) || !last.isUnchanged(field)) {
      return;
    }
    Object old = last.valueWith(field);
    Object value = last.from == null ? defaults.initialLike(old) : ObjectCopier.deep(old);
    Object initial = last.from == null ? value : last.sharedInitial();
    raw.set(clone, value);
    origin.set(
        clone,
        new Taken(
            value,
            initial,
            last.from,
            value,
            ValueSnapshot.of(value)::describes,
            new WeakReference<>(clone)));
  }

  private @Nullable Object copyFor(ClassDefaults.Value now, Object object) {
    Object value = ObjectCopier.deep(now.value);
    HandleCalls.call(check, object, value);
    diverge();
    return value;
  }

  /**
   * Sets {@link #diverged}, and relinks the readers that were linked on the assumption that it was
   * false.
   */
  private void diverge() {
    if (!diverged) {
      ClassStacks.of(raw.field().getDeclaringClass()).change(() -> diverged = true);
    }
  }
}
