package io.protoweave.internal.objects.field;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.objects.copy.ValueCombiner;
import io.protoweave.internal.objects.copy.ValueSnapshot;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.ComputeOnce;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.CombineRule;
import io.protoweave.internal.transform.plan.MixinAttributeRules;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The default values of one attribute, for its declaring class and each subclass.
 *
 * <p>A class takes its default from the newest patch, else from {@code @Default} methods in the
 * class or its mixins and markers, else from its superclass or the field's initialiser. Any default
 * other than the initialiser is called an <em>override</em>. For an accumulating attribute, a
 * subclass's default is combined with its superclass's, and does not replace it.
 */
public final class ClassDefaults {
  private static final MethodHandle COPY_IF_CONSTANT =
      MemberHandles.own(ClassDefaults.class, "copyIfConstant");
  private static final ClassValue<Map<ClassDefaults, Level>> LEVELS =
      new PerClass<>() {
        @Override
        protected Map<ClassDefaults, Level> make(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private final RawField raw;
  private final AttributeInfo info;
  private final Class<?> declarer;
  private final AttributeSource source;
  private final ValueCombiner combiner;
  private final boolean accumulates;

  /**
   * Yields false until the first override, and true from then on. The JIT treats it as a constant.
   */
  private final MutableCallSite overridden =
      new MutableCallSite(MethodHandles.constant(boolean.class, false));

  private final ComputeOnce<Value> initial = new ComputeOnce<>();
  private volatile @Nullable MethodHandle initialiser;

  /**
   * A default value. It is never handed to user code, and is compared by identity to detect a
   * change of default.
   */
  static final class Value {
    final @Nullable Object value;

    Value(@Nullable Object value) {
      this.value = value;
    }
  }

  /** The defaults that one class contributes. */
  private static final class Level {
    final List<Value> patches = new CopyOnWriteArrayList<>();
    final ComputeOnce<Value> declared = new ComputeOnce<>();
    volatile @Nullable Sum sum;
  }

  /**
   * Caches the combination of an inherited default and a class's own, for an accumulating
   * attribute.
   */
  private record Sum(Value above, Value own, Value both) {}

  ClassDefaults(RawField raw, AttributeInfo info, AttributeSource source) {
    this.source = source;
    CombineRule combining = source.rules().combining();
    this.raw = raw;
    this.info = info;
    declarer = raw.field().getDeclaringClass();
    combiner = ValueCombiner.of(combining, source.type(), info.field().type());
    accumulates = combining.accumulates();
  }

  /**
   * Enables override handling for a class with {@code @Default} methods. It is called before the
   * class has instances.
   */
  public static void expect(Class<?> type) {
    ManagedLayout.of(type)
        .attributes()
        .forEach(
            (name, attribute) -> {
              if (!attribute.defaults().methodsIn(type).isEmpty()) {
                attribute.defaults().switchOn();
              }
            });
  }

  private void switchOn() {
    if (!hasHadOverrides()) {
      overridden.setTarget(MethodHandles.constant(boolean.class, true));
      MutableCallSite.syncAll(new MutableCallSite[] {overridden});
    }
  }

  boolean hasHadOverrides() {
    return Boolean.TRUE.equals(HandleCalls.call(overridden.getTarget()));
  }

  /** Whether a class's current default is an override. */
  boolean isOverridden(Class<?> type) {
    return hasHadOverrides() && override(type) != null;
  }

  /**
   * Returns a handle that runs {@code plain}, with no overhead, until the attribute has had an
   * override. From then on it dispatches through an inline cache on the class of its first
   * argument, filled by {@code linker}.
   */
  MethodHandle byClass(MethodHandle plain, Function<Class<?>, MethodHandle> linker) {
    return MethodHandles.guardWithTest(
        overridden.dynamicInvoker(),
        CachingCallSite.byClass(plain.type(), declarer, stacks -> linker.apply(stacks.type()))
            .dynamicInvoker(),
        plain);
  }

  /**
   * Overrides a class's default, and returns an action that undoes that. The caller must not keep
   * the value.
   */
  Runnable set(Class<?> type, @Nullable Object value) {
    Value patch = new Value(value);
    List<Value> patches = level(type).patches;
    switchOn();
    ClassStacks.of(type).change(() -> patches.add(0, patch));
    return () -> ClassStacks.of(type).change(() -> patches.remove(patch));
  }

  /** Returns a copy of a class's default. */
  @Nullable Object of(Class<?> type) {
    return ObjectCopier.deep(Objects.requireNonNullElseGet(override(type), this::initial).value);
  }

  /**
   * Returns the value to store when an object is created with {@code value}. An accumulating
   * attribute combines it with the present one.
   */
  @Nullable Object onCreation(Supplier<@Nullable Object> present, @Nullable Object value) {
    return accumulates ? combiner.combine(present.get(), value) : value;
  }

  private Level level(Class<?> type) {
    return LEVELS.get(type).computeIfAbsent(this, any -> new Level());
  }

  /** Returns a class's override, or null if its default is the initialiser. */
  @Nullable Value override(Class<?> type) {
    Level level = level(type);
    Value own = level.patches.stream().findFirst().orElseGet(() -> declaredBy(type));
    if (type == declarer || (own != null && !accumulates)) {
      return own;
    }
    Value above = override(type.getSuperclass());
    if (own == null) {
      return above;
    }
    above = above == null ? initial() : above;
    Sum sum = level.sum;
    if (sum == null || sum.above != above || sum.own != own) {
      sum =
          new Sum(
              above,
              own,
              new Value(
                  combiner.combine(ObjectCopier.deep(above.value), ObjectCopier.deep(own.value))));
      level.sum = sum;
    }
    return sum.both;
  }

  private @Nullable Value declaredBy(Class<?> type) {
    List<MethodInfo> methods = methodsIn(type);
    return methods.isEmpty() ? null : evaluate(level(type).declared, () -> sum(type, methods));
  }

  /** Returns the {@code @Default} methods of a class's layers, bottom first, and then its own. */
  private List<MethodInfo> methodsIn(Class<?> type) {
    ClassPlan plan = ClassStacks.of(type).plan();
    List<MethodInfo> methods = new ArrayList<>(MixinAttributeRules.defaultsOfLayers(plan));
    methods.addAll(plan.info().methods());
    methods.removeIf(
        method -> !method.annotations().element(ApiNames.DEFAULT, "value").contains(info.name()));
    return methods;
  }

  private @Nullable Object sum(Class<?> type, List<MethodInfo> methods) {
    if (!accumulates) {
      return call(type, methods.get(methods.size() - 1));
    }
    // A @Default beside the field replaces its initialiser. Any other adds to it.
    boolean hasEarlier =
        type == declarer
            && methods.stream().noneMatch(method -> method.owner().equals(info.writer()));
    Object sum = hasEarlier ? initial().value : null;
    for (MethodInfo method : methods) {
      Object value = call(type, method);
      sum = hasEarlier ? combiner.combine(ObjectCopier.deep(sum), ObjectCopier.deep(value)) : value;
      hasEarlier = true;
    }
    return sum;
  }

  private @Nullable Object call(Class<?> type, MethodInfo method) {
    Class<?> owner = MemberHandles.supertype(type, method.owner());
    owner = owner != null ? owner : MemberHandles.load(method.owner(), type.getClassLoader());
    return HandleCalls.call(
        MemberHandles.exact(owner, method).asType(methodType(raw.field().getType())));
  }

  Value initial() {
    return evaluate(initial, this::runInitialiser);
  }

  /** Whether a value has the same content as the initialiser's value. */
  boolean resemblesInitial(@Nullable Object value) {
    return value == initial().value || ValueSnapshot.of(initial().value).resembles(value);
  }

  /** Runs the initialiser for an object. As in a constructor, a constant container is copied. */
  @Nullable Object newInitial() {
    return copyIfConstant(runInitialiser());
  }

  /** Returns {@link #newInitial} as a {@code ()T}. */
  MethodHandle newInitialHandle() {
    return raw.field().getType().isPrimitive()
        ? initialiser()
        : MethodHandles.filterReturnValue(initialiser(), COPY_IF_CONSTANT.bindTo(this));
  }

  @Nullable Object copyIfConstant(@Nullable Object value) {
    return ObjectCopier.isContainer(value) && value == initial().value
        ? ObjectCopier.deep(value)
        : value;
  }

  /**
   * Returns a fresh value with the same content as {@code first}, an earlier value of the
   * initialiser. It prefers to run the initialiser again, because a deep copy would also duplicate
   * objects that are meant to be shared.
   */
  @Nullable Object initialLike(@Nullable Object first) {
    Object second = newInitial();
    return second == first || ValueSnapshot.of(first).resembles(second)
        ? second
        : ObjectCopier.deep(first);
  }

  private @Nullable Object runInitialiser() {
    return HandleCalls.call(initialiser());
  }

  private MethodHandle initialiser() {
    MethodHandle found = initialiser;
    if (found == null) {
      found = source.initialiser(raw.field().getType());
      initialiser = found;
    }
    return found;
  }

  private Value evaluate(ComputeOnce<Value> once, Supplier<@Nullable Object> method) {
    return once.get(
        () -> new Value(method.get()),
        () ->
            ApiExceptions.of(
                declarer,
                "The default of "
                    + info.field().place()
                    + " asks for itself.\n  Compute it without that attribute."));
  }
}
