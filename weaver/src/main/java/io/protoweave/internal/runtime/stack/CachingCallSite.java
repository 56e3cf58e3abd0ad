package io.protoweave.internal.runtime.stack;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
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
 * A call site that links itself when it is called, and again after its {@link LinkDependency} has
 * changed. A keyed site finds the anchor from its first argument, and keeps a few targets behind
 * tests that the JIT folds away where the argument is a constant.
 */
public final class CachingCallSite extends MutableCallSite {
  private static final int MOST_INLINE_TARGETS = 8;
  private static final MethodHandle RESOLVE = MemberHandles.own(CachingCallSite.class, "resolve");

  private final Class<?> owner;
  private final CacheKey key;
  private final Function<LinkDependency, MethodHandle> linker;
  private MethodHandle relink;
  private final Map<LinkDependency, MethodHandle> targets = new ConcurrentHashMap<>(2);
  private final List<Entry> entries = new ArrayList<>();

  private record Entry(LinkDependency anchor, @Nullable MethodHandle test, MethodHandle target) {}

  private CachingCallSite(
      MethodType type,
      Class<?> owner,
      CacheKey key,
      @Nullable LinkDependency fixed,
      Function<LinkDependency, MethodHandle> linker) {
    super(type);
    this.owner = owner;
    this.key = key;
    this.linker = linker;
    MethodHandle resolve = RESOLVE.bindTo(this);
    relink =
        MethodHandles.foldArguments(
            MethodHandles.exactInvoker(type), fixed == null ? resolve : resolve.bindTo(fixed));
    setTarget(relink);
  }

  /** Makes a site with one target. */
  public static CachingCallSite on(
      LinkDependency anchor, MethodType type, Supplier<MethodHandle> linker) {
    return new CachingCallSite(
        type, anchor.stacks().type(), CacheKey.NONE, anchor, any -> linker.get());
  }

  /** Makes a site in {@code owner}'s code with a target for each class of its first argument. */
  public static CachingCallSite byClass(
      MethodType type, Class<?> owner, Function<ClassStacks, MethodHandle> linker) {
    return new CachingCallSite(
        type, owner, CacheKey.CLASS, null, anchor -> linker.apply((ClassStacks) anchor));
  }

  /**
   * As {@link #byClass}, where the first argument is a {@link LayerShape}. The targets do not get
   * it.
   */
  public static CachingCallSite byShape(
      MethodType type, Class<?> owner, Function<LayerShape, MethodHandle> linker) {
    return new CachingCallSite(
        type.insertParameterTypes(0, Object.class),
        owner,
        CacheKey.SHAPE,
        null,
        anchor -> MethodHandles.dropArguments(linker.apply((LayerShape) anchor), 0, Object.class));
  }

  /** As {@link #byClass}, where the first argument is a {@link Layer}. */
  public static CachingCallSite byLayer(
      MethodType type, Class<?> owner, Function<LayerType, MethodHandle> linker) {
    return new CachingCallSite(
        type, owner, CacheKey.LAYER, null, anchor -> linker.apply((LayerType) anchor));
  }

  /** Gives a new site a way for arguments that have no anchor, tried after the linked targets. */
  public CachingCallSite unless(MethodHandle test, MethodHandle target) {
    relink = MethodHandles.guardWithTest(test, target, relink);
    setTarget(relink);
    return this;
  }

  @Nullable MethodHandle testFor(LinkDependency anchor) {
    return key.testFor(anchor);
  }

  MethodHandle resolve(Object first) {
    try {
      LinkDependency anchor = key.anchorOf(first);
      MethodHandle target = targets.get(anchor);
      target = target != null ? target : anchor.linked(this);
      return target != null ? target : anchor.link(this, () -> linker.apply(anchor).asType(type()));
    } catch (WeaveException e) {
      throw ApiExceptions.translate(owner, e);
    }
  }

  /**
   * A target refers to the classes of both the site and the anchor, so it lies with the one whose
   * loader can go first.
   */
  boolean mayHold(LinkDependency anchor) {
    return Jvm.outlives(anchor.stacks().type(), owner);
  }

  void add(LinkDependency anchor, @Nullable MethodHandle test, MethodHandle target) {
    targets.put(anchor, target);
    if (entries.size() < MOST_INLINE_TARGETS) {
      entries.add(new Entry(anchor, test, target));
      retarget();
    }
  }

  void remove(LinkDependency anchor) {
    targets.remove(anchor);
    if (entries.removeIf(entry -> entry.anchor() == anchor)) {
      retarget();
      syncAll(new MutableCallSite[] {this});
    }
  }

  private void retarget() {
    MethodHandle target = relink;
    for (int i = entries.size() - 1; i >= 0; i--) {
      Entry entry = entries.get(i);
      target =
          entry.test() == null
              ? entry.target()
              : MethodHandles.guardWithTest(entry.test(), entry.target(), target);
    }
    setTarget(target);
  }
}
