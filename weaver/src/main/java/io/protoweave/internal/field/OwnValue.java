package io.protoweave.internal.field;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.emit.Plumbing;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.RawField;
import io.protoweave.internal.plan.AttributeRules;
import io.protoweave.internal.read.AttributeInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.WeakIdentityMap;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An attribute in one object, leaving prototypes aside: its check, and its builder or default. */
final class OwnValue {
  private static final MethodHandle BUILD = Members.own(MethodHandles.lookup(), "build");
  private static final MethodHandle GIVE = Members.own(MethodHandles.lookup(), "giveLocked");
  private static final MethodHandle DEMAND = Members.own(MethodHandles.lookup(), "demand");

  private final RawField raw;
  private final AttributeInfo info;
  private final Class<?> declarer;
  private final AttributeRules rules;
  private final Flag given;
  private final Defaults defaults;
  private final @Nullable MethodHandle builder;
  private final WeakIdentityMap<Object, Boolean> building = new WeakIdentityMap<>();

  OwnValue(RawField raw, AttributeInfo info) {
    this.raw = raw;
    this.info = info;
    declarer = raw.field().getDeclaringClass();
    rules = new AttributeRules(ClassPool.of(declarer), info);
    given = Flag.beside(raw, Plumbing.GIVEN);
    defaults = new Defaults(raw, info, rules.combining());
    builder = rules.builder() == null ? null : callOf(requireNonNull(rules.builder()));
  }

  /** Returns {@code (object, args)}. */
  private MethodHandle callOf(MethodInfo method) {
    MethodHandle call =
        Members.virtual(requireNonNull(Members.supertype(declarer, method.owner())), method);
    return method.is(ACC_STATIC) ? MethodHandles.dropArguments(call, 0, Object.class) : call;
  }

  AttributeInfo info() {
    return info;
  }

  Flag given() {
    return given;
  }

  Defaults defaults() {
    return defaults;
  }

  boolean mayReadDefault(Object object) {
    return defaults.mayDiffer(object.getClass()) && !given.isSet(object);
  }

  MethodHandle reader() {
    MethodHandle own = raw.getter();
    if (builder != null) {
      return MethodHandles.guardWithTest(given.test(), own, BUILD.bindTo(this).asType(own.type()));
    }
    return MethodHandles.guardWithTest(
        defaults.everOverridden(),
        MethodHandles.guardWithTest(given.test(), own, defaults.reader()),
        own);
  }

  MethodHandle writer() {
    MethodType type = raw.setter().type();
    MethodHandle write =
        builder == null
            ? given.after(raw.setter(), true)
            : MethodHandles.guardWithTest(
                given.test(), raw.setter(), GIVE.bindTo(this).asType(type));
    MethodInfo check = rules.checker();
    if (check == null) {
      return write;
    }
    MethodHandle test = callOf(check);
    if (!Types.isVoid(check.returnType())) {
      String refusal =
          Problems.error(
                  "The value for " + info.field().place() + " is refused, and the old one stays.",
                  check.place(),
                  "Give one for which " + check.spell() + " is true.")
              .getMessage();
      test =
          MethodHandles.filterReturnValue(
              test, MethodHandles.insertArguments(DEMAND, 0, declarer, refusal));
    }
    return MethodHandles.foldArguments(write, test.asType(type));
  }

  static void demand(Class<?> context, String refusal, boolean passed) {
    if (!passed) {
      throw Failures.of(context, refusal);
    }
  }

  /** The object's lock keeps a builder from overwriting a value that is given meanwhile. */
  void giveLocked(Object object, @Nullable Object value) {
    synchronized (object) {
      raw.set(object, value);
      given.set(object, true);
    }
  }

  @Nullable Object build(Object object) {
    synchronized (object) {
      // Reflection gives a value without setting the flag.
      if (!given.isSet(object) && Objects.equals(defaults.zero(), raw.get(object))) {
        Calls.call(writer(), object, runBuilder(object));
      }
      given.set(object, true);
      return raw.get(object);
    }
  }

  private @Nullable Object runBuilder(Object object) {
    if (!building.compareAndSet(object, null, true)) {
      throw Failures.of(
          declarer,
          "The builder of "
              + info.field().place()
              + " reads the very attribute that it is making.\n  Compute it from the other fields.");
    }
    try {
      return Calls.call(requireNonNull(builder), object);
    } finally {
      building.remove(object);
    }
  }
}
