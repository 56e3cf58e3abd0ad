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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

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
public final class CachingCallSite extends MutableCallSite {
  private static final int MOST_INLINE_TARGETS = 8;
  private static final MethodHandle RESOLVE = MemberHandles.own(CachingCallSite.class, "resolve");

  private final Class<?> owner;
  private final CacheKey key;
  private final Function<LinkDependency, MethodHandle> linker;

  /**
   * The end of the chain, which handles a cache miss: it resolves the target and invokes it. It is
   * null until it is needed.
   */
  private @Nullable MethodHandle relink;

  /** The only dependency of a site that is not keyed, and null for any other site. */
  private final @Nullable LinkDependency fixed;

  private final Map<LinkDependency, MethodHandle> targets = new ConcurrentHashMap<>(2);
  private final List<Entry> entries = new ArrayList<>();

  private record Entry(
      LinkDependency dependency, @Nullable MethodHandle test, MethodHandle target) {}

  private CachingCallSite(
      MethodType type,
      @Nullable MethodHandle first,
      Class<?> owner,
      CacheKey key,
      @Nullable LinkDependency fixed,
      Function<LinkDependency, MethodHandle> linker) {
    super(first == null ? MethodHandles.empty(type) : first);
    this.fixed = fixed;
    this.owner = owner;
    this.key = key;
    this.linker = linker;
    if (first == null) {
      setTarget(relink());
    }
  }

  private MethodHandle relink() {
    if (relink == null) {
      MethodHandle resolve = RESOLVE.bindTo(this);
      // resolve is (first)MethodHandle, and the invoker is (MethodHandle, args)R. Folded together,
      // they are (args)R.
      relink =
          MethodHandles.foldArguments(
              MethodHandles.exactInvoker(type()), fixed == null ? resolve : resolve.bindTo(fixed));
    }
    return relink;
  }

  /**
   * Makes a site with a single target, which is linked again whenever the dependency is
   * invalidated.
   */
  public static CachingCallSite on(
      LinkDependency dependency, MethodType type, Supplier<MethodHandle> linker) {
    // The site is about to be called, so it starts out linked. That saves making the handle for a
    // miss, and setting a target, which waits for the JIT's lock.
    long version = dependency.version();
    MethodHandle first = firstTarget(type, linker);
    CachingCallSite site =
        new CachingCallSite(
            type,
            first,
            dependency.stacks().type(),
            CacheKey.NONE,
            dependency,
            any -> linker.get());
    if (first != null && !dependency.adopt(site, first, version)) {
      site.setTarget(site.relink());
    }
    return site;
  }

  /**
   * Returns null if linking fails. The JVM would never run a bootstrap method again once it has
   * thrown, so the call is left to link once more, and to throw.
   */
  private static @Nullable MethodHandle firstTarget(
      MethodType type, Supplier<MethodHandle> linker) {
    try {
      return linker.get().asType(type);
    } catch (RuntimeException | Error e) {
      return null;
    }
  }

  /** Makes a site in {@code owner}'s code with a target for each class of its first argument. */
  public static CachingCallSite byClass(
      MethodType type, Class<?> owner, Function<ClassStacks, MethodHandle> linker) {
    return new CachingCallSite(
        type,
        null,
        owner,
        CacheKey.CLASS,
        null,
        dependency -> linker.apply((ClassStacks) dependency));
  }

  /**
   * As {@link #byClass}, keyed by an extra first argument, a {@link LayerShape}. That argument is
   * not passed to the targets.
   */
  public static CachingCallSite byShape(
      MethodType type, Class<?> owner, Function<LayerShape, MethodHandle> linker) {
    return new CachingCallSite(
        type.insertParameterTypes(0, Object.class),
        null,
        owner,
        CacheKey.SHAPE,
        null,
        dependency ->
            MethodHandles.dropArguments(linker.apply((LayerShape) dependency), 0, Object.class));
  }

  /** As {@link #byClass}, where the first argument is a {@link Layer}. */
  public static CachingCallSite byLayer(
      MethodType type, Class<?> owner, Function<LayerType, MethodHandle> linker) {
    return new CachingCallSite(
        type,
        null,
        owner,
        CacheKey.LAYER,
        null,
        dependency -> linker.apply((LayerType) dependency));
  }

  /** Makes a site {@code (layer)Object} that returns a constant for each type of layer. */
  public static CachingCallSite constantByLayer(
      MethodType type, Class<?> owner, Function<LayerType, Object> linker) {
    IdentityGuard.load();
    return new CachingCallSite(
        type,
        null,
        owner,
        CacheKey.LAYER_TO_CONSTANT,
        null,
        dependency ->
            MethodHandles.dropArguments(
                MethodHandles.constant(Object.class, linker.apply((LayerType) dependency)),
                0,
                Object.class));
  }

  @Nullable MethodHandle testFor(LinkDependency dependency) {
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

  void add(LinkDependency dependency, @Nullable MethodHandle test, MethodHandle target) {
    targets.put(dependency, target);
    if (entries.size() < MOST_INLINE_TARGETS) {
      entries.add(new Entry(dependency, test, target));
      retarget();
    }
  }

  void remove(LinkDependency dependency) {
    targets.remove(dependency);
    if (entries.removeIf(entry -> entry.dependency() == dependency)) {
      retarget();
      syncAll(new MutableCallSite[] {this});
    }
  }

  /** Rebuilds the chain of guards, with the oldest entry tested first. */
  private void retarget() {
    MethodHandle target = fixed != null && !entries.isEmpty() ? entries.get(0).target() : relink();
    for (int i = entries.size() - 1; fixed == null && i >= 0; i--) {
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
    return MethodHandles.guardWithTest(requireNonNull(entry.test()), entry.target(), otherwise);
  }
}
