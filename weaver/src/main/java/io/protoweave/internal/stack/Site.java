package io.protoweave.internal.stack;

import io.protoweave.WeaveException;
import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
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
 * A call site that links itself when it is called, and again after its {@link Anchor} has changed.
 * A keyed site finds the anchor from its first argument, and keeps a few targets behind tests that
 * the JIT folds away where the argument is a constant.
 */
public final class Site extends MutableCallSite {
  private static final int MOST_INLINE_TARGETS = 8;
  private static final MethodHandle RESOLVE = Members.own(MethodHandles.lookup(), "resolve");

  private final Class<?> owner;
  private final Key key;
  private final Function<Anchor, MethodHandle> linker;
  private MethodHandle relink;
  private final Map<Anchor, MethodHandle> targets = new ConcurrentHashMap<>(2);
  private final List<Entry> entries = new ArrayList<>();

  private record Entry(Anchor anchor, @Nullable MethodHandle test, MethodHandle target) {}

  private Site(
      MethodType type,
      Class<?> owner,
      Key key,
      @Nullable Anchor fixed,
      Function<Anchor, MethodHandle> linker) {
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
  public static Site on(Anchor anchor, MethodType type, Supplier<MethodHandle> linker) {
    return new Site(type, anchor.stacks().type(), Key.NONE, anchor, any -> linker.get());
  }

  /** Makes a site in {@code owner}'s code with a target for each class of its first argument. */
  public static Site byClass(
      MethodType type, Class<?> owner, Function<ClassStacks, MethodHandle> linker) {
    return new Site(type, owner, Key.CLASS, null, anchor -> linker.apply((ClassStacks) anchor));
  }

  /**
   * As {@link #byClass}, where the first argument is a {@link Shape}. The targets do not get it.
   */
  public static Site byShape(
      MethodType type, Class<?> owner, Function<Shape, MethodHandle> linker) {
    return new Site(
        type.insertParameterTypes(0, Object.class),
        owner,
        Key.SHAPE,
        null,
        anchor -> MethodHandles.dropArguments(linker.apply((Shape) anchor), 0, Object.class));
  }

  /** As {@link #byClass}, where the first argument is a {@link Layer}. */
  public static Site byLayer(
      MethodType type, Class<?> owner, Function<LayerType, MethodHandle> linker) {
    return new Site(type, owner, Key.LAYER, null, anchor -> linker.apply((LayerType) anchor));
  }

  /** Gives a new site a way for arguments that have no anchor, tried after the linked targets. */
  public Site unless(MethodHandle test, MethodHandle target) {
    relink = MethodHandles.guardWithTest(test, target, relink);
    setTarget(relink);
    return this;
  }

  @Nullable MethodHandle testFor(Anchor anchor) {
    return key.testFor(anchor);
  }

  MethodHandle resolve(Object first) {
    try {
      Anchor anchor = key.anchorOf(first);
      MethodHandle target = targets.get(anchor);
      target = target != null ? target : anchor.linked(this);
      return target != null ? target : anchor.link(this, () -> linker.apply(anchor).asType(type()));
    } catch (WeaveException e) {
      throw Failures.translate(owner, e);
    }
  }

  /**
   * A target refers to the classes of both the site and the anchor, so it lies with the one whose
   * loader can go first.
   */
  boolean mayHold(Anchor anchor) {
    return Jvm.outlives(anchor.stacks().type(), owner);
  }

  void add(Anchor anchor, @Nullable MethodHandle test, MethodHandle target) {
    targets.put(anchor, target);
    if (entries.size() < MOST_INLINE_TARGETS) {
      entries.add(new Entry(anchor, test, target));
      retarget();
    }
  }

  void remove(Anchor anchor) {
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
