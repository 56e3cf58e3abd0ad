package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;

/**
 * What a {@link CachingCallSite} is keyed by: how it gets from a call's first argument to the
 * {@link LinkDependency} of the cached target.
 */
enum CacheKey {
  CLASS,
  SHAPE,
  LAYER,
  /** As {@link #LAYER}, for a site whose targets only return a constant. */
  LAYER_TO_CONSTANT;

  LinkDependency dependencyOf(Object first) {
    if (this == CLASS) {
      return ClassStacks.of(first.getClass());
    }
    return this == LAYER || this == LAYER_TO_CONSTANT
        ? ((Layer) first).type()
        : (LinkDependency) first;
  }

  /**
   * Returns an {@code (Object)boolean} that tests whether a first argument maps to this dependency.
   */
  MethodHandle testFor(LinkDependency dependency) {
    if (dependency instanceof LayerType type) {
      return type.isOnObjects() ? Tests.HAS_TYPE.bindTo(type) : Tests.IS_SAME.bindTo(type.sole());
    }
    return this == CLASS
        ? Tests.HAS_CLASS.bindTo(dependency.stacks().type())
        : Tests.IS_SAME.bindTo(dependency);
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
