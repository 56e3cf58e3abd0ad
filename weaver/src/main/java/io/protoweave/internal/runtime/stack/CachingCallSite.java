package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * A polymorphic inline cache: a call site that links lazily, with one target for each class, shape
 * or layer of its first argument.
 *
 * <p>The first {@value #MOST_INLINE_TARGETS} targets form a chain of {@code guardWithTest} handles,
 * whose tests the JIT removes where the argument is a constant. Any further target is looked up in
 * a map on each call, and so is any that the site may not hold (see {@link #mayHold}). Targets are
 * never evicted for space; one is removed only when its {@link LinkDependency} is invalidated.
 *
 * <p>Calls take no lock once linked. The chain changes only under {@link LinkDependency#LOCK}.
 */
public final class CachingCallSite extends MutableCallSite implements DependentSite {
  private static final int MOST_INLINE_TARGETS = 8;
  private static final MethodHandle RESOLVE = MemberHandles.own(CachingCallSite.class, "resolve");

  private final Class<?> owner;
  private final CacheKey key;
  private final Function<LinkDependency, MethodHandle> linker;

  /** The end of the chain, which handles a cache miss: it resolves the target and invokes it. */
  private final MethodHandle relink;

  private final Map<LinkDependency, MethodHandle> targets = new ConcurrentHashMap<>(2);
  private final List<Entry> entries = new ArrayList<>();

  private record Entry(LinkDependency dependency, MethodHandle test, MethodHandle target) {}

  private CachingCallSite(
      MethodType type,
      Class<?> owner,
      CacheKey key,
      Function<LinkDependency, MethodHandle> linker) {
    super(MethodHandles.empty(type));
    this.owner = owner;
    this.key = key;
    this.linker = linker;
    // resolve is (first)MethodHandle, and the invoker is (MethodHandle, args)R. Folded together,
    // they
    // are (args)R.
    relink = MethodHandles.foldArguments(MethodHandles.exactInvoker(type), RESOLVE.bindTo(this));
    setTarget(relink);
  }

  /** Makes a site in {@code owner}'s code with a target for each class of its first argument. */
  public static CachingCallSite byClass(
      MethodType type, Class<?> owner, Function<ClassStacks, MethodHandle> linker) {
    return new CachingCallSite(
        type, owner, CacheKey.CLASS, dependency -> linker.apply((ClassStacks) dependency));
  }

  /**
   * As {@link #byClass}, keyed by an extra first argument, a {@link LayerShape}. That argument is
   * not passed to the targets.
   */
  public static CachingCallSite byShape(
      MethodType type, Class<?> owner, Function<LayerShape, MethodHandle> linker) {
    return new CachingCallSite(
        type.insertParameterTypes(0, Object.class),
        owner,
        CacheKey.SHAPE,
        dependency ->
            MethodHandles.dropArguments(linker.apply((LayerShape) dependency), 0, Object.class));
  }

  /** As {@link #byClass}, where the first argument is a {@link Layer}. */
  public static CachingCallSite byLayer(
      MethodType type, Class<?> owner, Function<LayerType, MethodHandle> linker) {
    return new CachingCallSite(
        type, owner, CacheKey.LAYER, dependency -> linker.apply((LayerType) dependency));
  }

  /** Makes a site {@code (layer)Object} that returns a constant for each type of layer. */
  public static CachingCallSite constantByLayer(
      MethodType type, Class<?> owner, Function<LayerType, Object> linker) {
    IdentityGuard.load();
    return new CachingCallSite(
        type,
        owner,
        CacheKey.LAYER_TO_CONSTANT,
        dependency ->
            MethodHandles.dropArguments(
                MethodHandles.constant(Object.class, linker.apply((LayerType) dependency)),
                0,
                Object.class));
  }

  MethodHandle testFor(LinkDependency dependency) {
    return key.testFor(dependency);
  }

  /**
   * Handles a cache miss. It looks in this site's map, then in the dependency's, and otherwise
   * links a new target.
   */
  MethodHandle resolve(Object first) {
    try {
      LinkDependency dependency = key.dependencyOf(first);
      MethodHandle target = targets.get(dependency);
      target = target != null ? target : dependency.linked(this);
      return target != null
          ? target
          : dependency.link(this, () -> linker.apply(dependency).asType(type()));
    } catch (WeaveException e) {
      throw ApiExceptions.translate(owner, e);
    }
  }

  /**
   * Whether the site may cache the target itself. A target refers to the classes of both the site
   * and the dependency, so it must be stored with the one whose loader can be collected first.
   */
  boolean mayHold(LinkDependency dependency) {
    return Jvm.outlives(dependency.stacks().type(), owner);
  }

  void add(LinkDependency dependency, MethodHandle test, MethodHandle target) {
    targets.put(dependency, target);
    if (entries.size() < MOST_INLINE_TARGETS) {
      entries.add(new Entry(dependency, test, target));
      retarget();
    }
  }

  @Override
  public void remove(LinkDependency dependency) {
    targets.remove(dependency);
    if (entries.removeIf(entry -> entry.dependency() == dependency)) {
      retarget();
      syncAll(new MutableCallSite[] {this});
    }
  }

  /** Rebuilds the chain of guards, with the oldest entry tested first. */
  private void retarget() {
    MethodHandle target = relink;
    for (int i = entries.size() - 1; i >= 0; i--) {
      target = guarded(entries.get(i), target, i == 0);
    }
    if (getTarget() != target) {
      setTarget(target);
    }
  }

  /**
   * The JIT inlines a method into itself only once, so only one guard can be an {@link
   * IdentityGuard}.
   */
  private MethodHandle guarded(Entry entry, MethodHandle otherwise, boolean isFirst) {
    if (isFirst
        && key == CacheKey.LAYER_TO_CONSTANT
        && entry.dependency() instanceof LayerType type
        && !type.isOnObjects()) {
      return IdentityGuard.of(
          type.sole(), requireNonNull(HandleCalls.call(entry.target(), type.sole())), otherwise);
    }
    return MethodHandles.guardWithTest(entry.test(), entry.target(), otherwise);
  }
}
