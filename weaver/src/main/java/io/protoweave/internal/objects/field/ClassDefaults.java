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
 * The defaults of one attribute. Each class from its declarer down may give one: by a patch, else
 * by {@code @Default} methods of its own or of its mixins and markers, else by the initialiser. Any
 * but the initialiser is an <em>override</em>.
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
  private final MutableCallSite overridden =
      new MutableCallSite(MethodHandles.constant(boolean.class, false));
  private final ComputeOnce<Value> initial = new ComputeOnce<>();
  private volatile @Nullable MethodHandle initialiser;

  /** A default, which no user's code holds. It is known by its identity. */
  static final class Value {
    final @Nullable Object value;

    Value(@Nullable Object value) {
      this.value = value;
    }
  }

  /** What one class gives. */
  private static final class Level {
    final List<Value> patches = new CopyOnWriteArrayList<>();
    final ComputeOnce<Value> declared = new ComputeOnce<>();
    volatile @Nullable Sum sum;
  }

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

  /** Called before a class with {@code @Default} methods has objects. */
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

  /** Whether a class's default is at present another than the initialiser. */
  boolean isOverridden(Class<?> type) {
    return hasHadOverrides() && override(type) != null;
  }

  /**
   * Returns a handle that is {@code plain} until there has been an override, at no cost, and is
   * from then on linked for each class of its first argument.
   */
  MethodHandle byClass(MethodHandle plain, Function<Class<?>, MethodHandle> linker) {
    return MethodHandles.guardWithTest(
        overridden.dynamicInvoker(),
        CachingCallSite.byClass(plain.type(), declarer, stacks -> linker.apply(stacks.type()))
            .dynamicInvoker(),
        plain);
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
    return ObjectCopier.deep(Objects.requireNonNullElseGet(override(type), this::initial).value);
  }

  /** Returns what an object gets that is created with a value, from what it has until then. */
  @Nullable Object onCreation(Supplier<@Nullable Object> present, @Nullable Object value) {
    return accumulates ? combiner.combine(present.get(), value) : value;
  }

  private Level level(Class<?> type) {
    return LEVELS.get(type).computeIfAbsent(this, any -> new Level());
  }

  /** Returns a class's default, or null where that is just the initialiser. */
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

  /** Whether a value is what the initialiser gives, judged by all that it holds. */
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
   * Returns a second value of the initialiser that equals the first. The initialiser runs again
   * where it can, since a deep copy would also double the objects that it means to share.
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
