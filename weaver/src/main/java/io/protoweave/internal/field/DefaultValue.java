package io.protoweave.internal.field;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.copy.Outline;
import io.protoweave.internal.copy.Sharing;
import io.protoweave.internal.jvm.Arguments;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.RawField;
import io.protoweave.internal.stack.ClassStacks;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An attribute in an object that has not been given a value. The constructor puts the default of
 * that moment in the field, and notes it in a second one, the <em>origin</em>. Where the two
 * differ, reflection has set the field. Reads never write the field itself, so they cannot lose a
 * write.
 */
final class DefaultValue {
  private static final MethodHandle START = Members.own(MethodHandles.lookup(), "startUnder");
  private static final MethodHandle RESOLVE = Members.own(MethodHandles.lookup(), "resolve");

  private final RawField raw;
  private final RawField origin;
  private final MethodHandle replaceOrigin;
  private final Defaults defaults;
  private final MethodHandle check;

  /** Whether any object has had a {@link Held}, and so may differ from its field after an undo. */
  private volatile boolean diverged;

  /**
   * The origin of an object that has met an override. Otherwise that is the initialiser's value.
   *
   * @param stored what the constructor put in the field
   * @param initialised whether that is the initialiser's value
   * @param from the override that {@code value} is a copy of; null for the initialiser
   * @param outline that of {@code value} at first; null once it has been changed, and is the
   *     object's own
   */
  private record Held(
      @Nullable Object stored,
      boolean initialised,
      Defaults.@Nullable Value from,
      @Nullable Object value,
      @Nullable Outline outline) {}

  /** {@code check} is an {@code (object, value)void}. */
  DefaultValue(RawField raw, RawField origin, Defaults defaults, MethodHandle check) {
    this.raw = raw;
    this.origin = origin;
    this.replaceOrigin = origin.access(VarHandle.AccessMode.COMPARE_AND_SET);
    this.defaults = defaults;
    this.check = check;
  }

  /** Returns the {@code (object, value)void} that stores the initialiser's value. */
  MethodHandle starter(Flag given) {
    MethodHandle plain =
        MethodHandles.foldArguments(origin.setter().asType(raw.setter().type()), raw.setter());
    return defaults.byClass(
        plain,
        type -> {
          Defaults.Value now = defaults.override(type);
          return now == null
              ? plain
              : MethodHandles.guardWithTest(
                  given.test(),
                  plain,
                  MethodHandles.dropArguments(
                      MethodHandles.insertArguments(START, 0, this, now),
                      1,
                      plain.type().parameterType(1)));
        });
  }

  MethodHandle reader(Flag given) {
    MethodHandle own = raw.getter();
    return defaults.byClass(
        own,
        type -> {
          if (!mayDiffer(type)) {
            return own;
          }
          MethodHandle resolve =
              MethodHandles.insertArguments(RESOLVE, 0, this, defaults.override(type));
          resolve =
              MethodHandles.filterArguments(
                  resolve,
                  0,
                  own.asType(origin.getter().type()),
                  origin.access(VarHandle.AccessMode.GET_ACQUIRE));
          return MethodHandles.guardWithTest(
              given.test(), own, Arguments.pick(resolve, own.type(), 0, 0, 0).asType(own.type()));
        });
  }

  boolean mayDiffer(Class<?> type) {
    return defaults.hasHadOverrides() && (diverged || defaults.override(type) != null);
  }

  void startUnder(Defaults.Value now, Object object) {
    Object value = copyFor(now, object);
    raw.set(object, value);
    origin.set(object, new Held(value, false, now, value, Outline.of(value)));
  }

  @Nullable Object resolve(
      Defaults.@Nullable Value now, @Nullable Object own, @Nullable Object source, Object object) {
    Held held = source instanceof Held known ? known : null;
    Object stored = held != null ? held.stored : source != null ? source : raw.zero();
    if (raw.field().getType().isPrimitive() ? !Objects.equals(own, stored) : own != stored) {
      return own;
    }
    if (held == null ? now == null : held.from == now || held.outline == null) {
      return held == null ? own : held.value;
    }
    Held next = next(held, own, now, object);
    return replace(object, source, next)
        ? next.value
        : resolve(now, raw.get(object), origin.get(object), object);
  }

  private Held next(
      @Nullable Held held, @Nullable Object own, Defaults.@Nullable Value now, Object object) {
    boolean initialised = held == null || held.initialised;
    boolean changed =
        held == null
            ? !Sharing.isShared(own) && !Outline.of(defaults.initial().value).resembles(own)
            : !requireNonNull(held.outline).describes(held.value);
    if (changed) {
      diverge();
      return new Held(own, initialised, now, held == null ? own : held.value, null);
    }
    Object value =
        now != null ? copyFor(now, object) : initialised ? own : defaults.runInitialiser();
    return new Held(own, initialised, now, value, Outline.of(value));
  }

  private @Nullable Object copyFor(Defaults.Value now, Object object) {
    Object value = Copies.deep(now.value);
    Calls.call(check, object, value);
    diverge();
    return value;
  }

  private void diverge() {
    if (!diverged) {
      ClassStacks.of(raw.field().getDeclaringClass()).change(() -> diverged = true);
    }
  }

  private boolean replace(Object object, @Nullable Object expected, Held next) {
    return Boolean.TRUE.equals(Calls.call(replaceOrigin.bindTo(object), expected, next));
  }
}
