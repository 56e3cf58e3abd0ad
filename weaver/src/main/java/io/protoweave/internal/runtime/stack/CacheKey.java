package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** What the first argument of a {@link CachingCallSite} is, and so how it leads to an anchor. */
enum CacheKey {
  /** The site has one anchor, which stands in for the argument. */
  NONE,
  CLASS,
  SHAPE,
  LAYER;

  LinkDependency anchorOf(Object first) {
    if (this == CLASS) {
      return ClassStacks.of(first.getClass());
    }
    return this == LAYER ? ((Layer) first).type() : (LinkDependency) first;
  }

  /** Returns an {@code (Object)boolean} that recognises the arguments that lead to an anchor. */
  @Nullable MethodHandle testFor(LinkDependency anchor) {
    if (this == NONE) {
      return null;
    }
    if (anchor instanceof LayerType type) {
      return type.isOnObjects() ? Tests.HAS_TYPE.bindTo(type) : Tests.IS_SAME.bindTo(type.sole());
    }
    return this == CLASS
        ? Tests.HAS_CLASS.bindTo(anchor.stacks().type())
        : Tests.IS_SAME.bindTo(anchor);
  }

  private static final class Tests {
    static final MethodHandle IS_SAME = MemberHandles.own(Tests.class, "isSame");
    static final MethodHandle HAS_TYPE = MemberHandles.own(Tests.class, "hasType");
    static final MethodHandle HAS_CLASS = MemberHandles.own(Tests.class, "hasClass");

    @SuppressWarnings("UnusedMethod")
    static boolean isSame(Object expected, Object first) {
      return first == expected;
    }

    @SuppressWarnings("UnusedMethod")
    static boolean hasType(LayerType expected, Object layer) {
      return ((Layer) layer).type() == expected;
    }

    @SuppressWarnings("UnusedMethod")
    static boolean hasClass(Class<?> expected, Object receiver) {
      return receiver.getClass() == expected;
    }
  }
}
