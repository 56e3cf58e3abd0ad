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
 * An attribute in an object that has not been given a value. The constructor puts the default of
 * that moment in the field, and records it in a second field, the <em>origin</em>. Where the two
 * differ, reflection has set the field. Reads never write the field itself, so they cannot lose a
 * write.
 *
 * <p>The origin is simply the initialiser's value until the object takes an override or is copied.
 * From then on it is a {@link Taken}.
 */
final class DefaultValue {
  private static final MethodHandle START = MemberHandles.own(DefaultValue.class, "startUnder");
  private static final MethodHandle RESOLVE = MemberHandles.own(DefaultValue.class, "resolve");

  /**
   * Stands for whatever the field holds. A deep copy replaces the field's value after the origin
   * has been written, so the origin of a copy cannot name that value.
   */
  private static final Object IN_FIELD = new Object();

  /** Says that the object holds no value of the initialiser, which must run when one is needed. */
  private static final Object NOT_RUN = new Object();

  private final RawField raw;
  private final RawField origin;
  private final MethodHandle replaceOrigin;
  private final ClassDefaults defaults;
  private final MethodHandle check;

  /** Whether any object has taken an override, and so may differ from its field after an undo. */
  private volatile boolean diverged;

  /**
   * The default that an object has taken.
   *
   * @param stored what was put in the field
   * @param initial the object's value of the initialiser, to which an undo returns
   * @param from the override that {@code value} is a copy of; null for the initialiser
   * @param unchanged tells whether {@code value} still equals that default; null once it is known
   *     to have been changed, which makes it the object's own
   * @param clonedFor the clone for which {@code value} was made, if it was made for one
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

  /** Returns the {@code (object, value)void} that stores the initialiser's value. */
  MethodHandle starter(FieldFlag given) {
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

  /** Returns the {@code (object)T} that reads the field, or the default in force in its place. */
  MethodHandle reader(FieldFlag given) {
    MethodHandle own = raw.getter();
    return defaults.byClass(
        own,
        type -> {
          if (!mayDiffer(type)) {
            return own;
          }
          // (field, origin, object)Object, and then (object, object, object)Object.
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

  /** Whether an object of the class may read another value than its field holds. */
  boolean mayDiffer(Class<?> type) {
    return defaults.hasHadOverrides() && (diverged || defaults.override(type) != null);
  }

  /** The initialiser's value is kept, so that the undo leaves what the constructor made. */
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

  private boolean isOverwritten(@Nullable Object field, @Nullable Object source) {
    Object stored =
        source instanceof Taken taken ? taken.stored : source != null ? source : raw.zero();
    return raw.field().getType().isPrimitive()
        ? !Objects.equals(field, stored)
        : field != stored && stored != IN_FIELD;
  }

  /** Returns an origin in its long form. */
  private Taken taken(@Nullable Object field, @Nullable Object source) {
    if (source instanceof Taken taken) {
      return taken;
    }
    Predicate<@Nullable Object> unchanged =
        SharingRules.isShared(field) ? any -> true : defaults::resemblesInitial;
    return new Taken(field, field, null, field, unchanged, null);
  }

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

  /** Whether a new default would reach the object: nothing has replaced or changed its value. */
  boolean follows(Object object) {
    Object field = raw.get(object);
    Object source = origin.get(object);
    return !isOverwritten(field, source) && taken(field, source).isUnchanged(field);
  }

  /**
   * Lets a copy follow the default just as far as its original does.
   *
   * @param value what the original has just read, which the copy's field holds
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
   * Gives a shallow copy its own copy of a mutable default. A value that the original has changed
   * is no default any more, and is shared like that of any field.
   */
  void unshare(Object clone) {
    Object field = raw.get(clone);
    Object source = origin.get(clone);
    if ((!(source instanceof Taken) && SharingRules.isShared(field))
        || isOverwritten(field, source)) {
      return;
    }
    Taken last = taken(field, source);
    // Each clone() on the way back from Object.clone() reports the same clone.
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

  private void diverge() {
    if (!diverged) {
      ClassStacks.of(raw.field().getDeclaringClass()).change(() -> diverged = true);
    }
  }
}
