package io.protoweave.internal.objects.field;

import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.AttributeRules;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import org.jspecify.annotations.Nullable;

/**
 * The behaviour of an attribute within one object, ignoring prototypes: its check, and its builder
 * or default.
 */
final class OwnValue {
  private static final MethodHandle DEMAND = MemberHandles.own(OwnValue.class, "demand");

  private final RawField raw;
  private final RawField origin;
  private final AttributeInfo info;
  private final Class<?> declarer;
  private final AttributeSource source;
  private final FieldFlag given;
  private final @Nullable MethodInfo checker;
  private final MethodHandle check;
  private final ClassDefaults defaults;
  private final DefaultValue byDefault;
  private final @Nullable LazyValue lazy;

  OwnValue(RawField raw, AttributeInfo info) {
    this.raw = raw;
    this.info = info;
    declarer = raw.field().getDeclaringClass();
    source = new AttributeSource(declarer, info);
    AttributeRules rules = source.rules();
    origin = RawField.named(declarer, SyntheticNames.ORIGIN + info.name());
    given = FieldFlag.beside(raw, SyntheticNames.GIVEN);
    checker = rules.checker();
    check =
        checker == null
            ? MethodHandles.empty(raw.setter().type())
            : checkOf(checker).asType(raw.setter().type());
    defaults = new ClassDefaults(raw, info, source);
    byDefault = new DefaultValue(raw, origin, defaults, check);
    MethodInfo builder = rules.builder();
    lazy = builder == null ? null : new LazyValue(raw, origin, given, source.call(builder), check);
  }

  private MethodHandle checkOf(MethodInfo method) {
    if (Types.isVoid(method.returnType())) {
      return source.call(method);
    }
    WeaveException refusal =
        Problems.error(
            "The value for " + info.field().place() + " is refused, and the old one stays.",
            method.place(),
            "Give one for which " + method.spell() + " is true.");
    return MethodHandles.filterReturnValue(
        source.call(method),
        MethodHandles.insertArguments(DEMAND, 0, declarer, refusal.getMessage()));
  }

  static void demand(Class<?> context, String refusal, boolean passed) {
    if (!passed) {
      throw ApiExceptions.of(context, refusal);
    }
  }

  /**
   * Checks a new default now if the check method is static. An instance check runs when each object
   * takes the default.
   */
  void checkDefault(@Nullable Object value) {
    if (checker != null && checker.is(ACC_STATIC)) {
      HandleCalls.call(check, null, value);
    }
  }

  AttributeInfo info() {
    return info;
  }

  FieldFlag given() {
    return given;
  }

  RawField origin() {
    return origin;
  }

  ClassDefaults defaults() {
    return defaults;
  }

  @Nullable LazyValue lazy() {
    return lazy;
  }

  /** Whether the attribute has a default, and no code has set it in this object. */
  boolean isUnset(Object object) {
    return lazy == null && !given.isSet(object);
  }

  /** Whether the object may read a value other than the one in its field. */
  boolean mayReadDefault(Object object) {
    return byDefault.mayDiffer(object.getClass()) && isUnset(object);
  }

  /** Whether the object has been given a value, or has changed its copy of the default. */
  boolean isOwn(Object object) {
    return lazy != null ? lazy.wasGiven(object) : given.isSet(object) || !byDefault.follows(object);
  }

  /** See {@link DefaultValue#passOn}. */
  boolean passOnDefault(Object original, @Nullable Object value, Object copy) {
    return byDefault.passOn(original, value, copy);
  }

  void unshareDefault(Object clone) {
    if (isUnset(clone)) {
      byDefault.unshare(clone);
    }
  }

  /**
   * Discards the object's value. The flag is cleared last, so a racing read sees the old value or
   * the new one.
   */
  void reset(Object object) {
    if (lazy != null) {
      lazy.forget(object);
    } else {
      byDefault.restart(object);
      given.set(object, false);
    }
  }

  MethodHandle starter(boolean isChecked) {
    MethodHandle start = lazy == null ? byDefault.starter(given) : raw.setter();
    if (info.isBrought()) {
      // The initialiser is in the mixin, so the handle runs it itself, unless a superclass's
      // constructor has already set a value.
      MethodHandle initialise =
          MethodHandles.collectArguments(start, 1, defaults.newInitialHandle());
      return MethodHandles.guardWithTest(
          given.test(),
          start,
          MethodHandles.dropArguments(initialise, 1, start.type().parameterType(1)));
    }
    return isChecked ? MethodHandles.foldArguments(start, check) : start;
  }

  MethodHandle reader() {
    return lazy == null ? byDefault.reader(given) : lazy.reader();
  }

  /** Sets the object's value without running the check. */
  void give(Object object, @Nullable Object value) {
    if (lazy != null) {
      lazy.give(object, value);
    } else {
      raw.set(object, value);
      given.set(object, true);
    }
  }

  MethodHandle writer() {
    MethodHandle write =
        lazy == null
            ? given.after(raw.setter(), true)
            : LazyValue.GIVE.bindTo(lazy).asType(raw.setter().type());
    return checker == null ? write : MethodHandles.foldArguments(write, check);
  }
}
