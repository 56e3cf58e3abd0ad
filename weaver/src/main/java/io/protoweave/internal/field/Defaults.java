package io.protoweave.internal.field;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.copy.Combiner;
import io.protoweave.internal.copy.Likeness;
import io.protoweave.internal.copy.Sharing;
import io.protoweave.internal.emit.Plumbing;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.RawField;
import io.protoweave.internal.plan.AttributeRules;
import io.protoweave.internal.plan.Combining;
import io.protoweave.internal.read.AttributeInfo;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Site;
import io.protoweave.internal.util.Once;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.lang.reflect.Array;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The defaults of one attribute. Each class from its declarer down may give one: by a patch, else
 * by a {@code @Default} method, else by the initialiser. Until any but the initialiser has, reads
 * go straight to the field, where the constructor has put that.
 */
public final class Defaults {
  private static final MethodHandle RESOLVE = Members.own(MethodHandles.lookup(), "resolve");

  private static final ClassValue<Map<Defaults, Level>> LEVELS =
      new ClassValue<>() {
        @Override
        protected Map<Defaults, Level> computeValue(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private final RawField raw;
  private final AttributeInfo info;
  private final Class<?> declarer;
  private final Combiner combiner;
  private final boolean accumulates;
  private final MutableCallSite overridden =
      new MutableCallSite(MethodHandles.constant(boolean.class, false));
  private final Once<Value> initial = new Once<>();

  /** Whether some object has been handed its own copy of a mutable default. */
  private volatile boolean copied;

  /** A default, which no user's code holds. */
  private static final class Value {
    final @Nullable Object value;

    Value(@Nullable Object value) {
      this.value = value;
    }
  }

  /** What one class gives. */
  private static final class Level {
    final List<Value> patches = new CopyOnWriteArrayList<>();
    final Once<Value> declared = new Once<>();
  }

  /**
   * An object's copy of a default. Once it has been changed, it is the object's own, from nothing.
   */
  private record Held(@Nullable Value from, @Nullable Object copy) {}

  Defaults(RawField raw, AttributeInfo info, Combining combining) {
    this.raw = raw;
    this.info = info;
    declarer = raw.field().getDeclaringClass();
    combiner = Combiner.of(combining, declarer, info.field().type());
    accumulates = combining.accumulates();
  }

  /** Called before a class with {@code @Default} methods has objects. */
  public static void expect(Class<?> type) {
    ClassInfo info = ClassStacks.of(type).plan().info();
    Layout.of(type)
        .attributes()
        .forEach(
            (name, attribute) -> {
              if (AttributeRules.defaultIn(info, name) != null) {
                attribute.defaults().switchOn();
              }
            });
  }

  private void switchOn() {
    if (!isOn()) {
      overridden.setTarget(MethodHandles.constant(boolean.class, true));
      MutableCallSite.syncAll(new MutableCallSite[] {overridden});
    }
  }

  private boolean isOn() {
    return Boolean.TRUE.equals(Calls.call(overridden.getTarget()));
  }

  /** Returns a {@code ()boolean} that the JIT folds. */
  MethodHandle everOverridden() {
    return overridden.dynamicInvoker();
  }

  /** Returns the reader for objects that have not been given a value. */
  MethodHandle reader() {
    return Site.byClass(
            raw.getter().type(),
            declarer,
            stacks ->
                mayDiffer(stacks.type())
                    ? MethodHandles.insertArguments(RESOLVE, 0, this, override(stacks.type()))
                    : raw.getter())
        .dynamicInvoker();
  }

  boolean mayDiffer(Class<?> type) {
    return isOn() && (copied || override(type) != null);
  }

  /** Replaces a class's default with a value that nothing else holds, and returns the undo. */
  Runnable set(Class<?> type, @Nullable Object value) {
    Value patch = new Value(value);
    List<Value> patches = level(type).patches;
    switchOn();
    ClassStacks.of(type).change(() -> patches.add(0, patch));
    return () -> ClassStacks.of(type).change(() -> patches.remove(patch));
  }

  /** Returns a copy of a class's default. */
  @Nullable Object of(Class<?> type) {
    return Copies.deep(Objects.requireNonNullElseGet(override(type), this::initial).value);
  }

  /** Returns what an object gets that is created with this value. */
  @Nullable Object onCreation(Class<?> type, @Nullable Object value) {
    return accumulates ? combiner.combine(of(type), value) : value;
  }

  @Nullable Object zero() {
    return Array.get(Array.newInstance(raw.field().getType(), 1), 0);
  }

  private Level level(Class<?> type) {
    return LEVELS.get(type).computeIfAbsent(this, any -> new Level());
  }

  /** Returns a class's default, or null where that is just the initialiser. */
  private @Nullable Value override(Class<?> type) {
    Value own = level(type).patches.stream().findFirst().orElseGet(() -> declaredBy(type));
    if (type == declarer || (own != null && !accumulates)) {
      return own;
    }
    Value above = override(type.getSuperclass());
    return own == null
        ? above
        : new Value(
            combiner.combine(
                Copies.deep((above == null ? initial() : above).value), Copies.deep(own.value)));
  }

  private @Nullable Value declaredBy(Class<?> type) {
    MethodInfo method = AttributeRules.defaultIn(ClassStacks.of(type).plan().info(), info.name());
    return method == null
        ? null
        : evaluate(level(type).declared, () -> Members.exact(type, method));
  }

  private Value initial() {
    return evaluate(
        initial,
        () -> {
          MethodType type = methodType(raw.field().getType());
          try {
            return Jvm.in(declarer).findStatic(declarer, Plumbing.INITIALISER + info.name(), type);
          } catch (ReflectiveOperationException hasNone) {
            return MethodHandles.empty(type);
          }
        });
  }

  private Value evaluate(Once<Value> once, Supplier<MethodHandle> method) {
    return once.get(
        () ->
            new Value(
                Calls.call(method.get().asType(methodType(raw.getter().type().returnType())))),
        () ->
            Failures.of(
                declarer,
                "The default of "
                    + info.field().place()
                    + " asks for itself.\n  Compute it without that attribute."));
  }

  /** A field that differs from its initialiser has been changed in place, or set by reflection. */
  @Nullable Object resolve(@Nullable Value now, Object object) {
    Notes notes = copied ? Notes.ifAny(object) : null;
    Held held = notes == null ? null : (Held) notes.get(this);
    if (held != null && (held.from == now || held.from == null)) {
      return held.copy;
    }
    Object own = raw.get(object);
    if (held == null && (now == null || !Likeness.alike(own, initial().value))) {
      return own;
    }
    return held == null && now != null && Sharing.isShared(now.value)
        ? now.value
        : hold(now, object);
  }

  private @Nullable Object hold(@Nullable Value now, Object object) {
    if (!copied) {
      ClassStacks.of(declarer).change(() -> copied = true);
    }
    Notes notes = Notes.of(object);
    synchronized (notes) {
      Held held = (Held) notes.get(this);
      Value from = held == null ? null : held.from;
      if (held != null && (from == null || !Likeness.alike(held.copy, from.value))) {
        held = new Held(null, held.copy);
      } else if (now == null) {
        notes.put(this, null);
        return raw.get(object);
      } else {
        boolean stays = held != null && Likeness.alike(held.copy, now.value);
        held = new Held(now, held != null && stays ? held.copy : Copies.deep(now.value));
      }
      notes.put(this, held);
      return held.copy;
    }
  }
}
