package io.protoweave.internal.runtime.stack;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A call site with a single target, which is linked again whenever its one {@link LinkDependency}
 * is invalidated. Calls take no lock once linked. The target changes only under {@link
 * LinkDependency#LOCK}.
 */
public final class FixedCallSite extends MutableCallSite implements DependentSite {
  private static final MethodHandle RESOLVE = MemberHandles.own(FixedCallSite.class, "resolve");

  private final LinkDependency dependency;
  private final Supplier<MethodHandle> linker;

  /** The target while the site is unlinked. It is null until it is needed. */
  private @Nullable MethodHandle relink;

  private FixedCallSite(
      MethodHandle first, LinkDependency dependency, Supplier<MethodHandle> linker) {
    super(first);
    this.dependency = dependency;
    this.linker = linker;
  }

  public static FixedCallSite on(
      LinkDependency dependency, MethodType type, Supplier<MethodHandle> linker) {
    // The site is about to be called, so it starts out linked. That saves making the handle for a
    // miss, and setting a target, which waits for the JIT's lock.
    long version = dependency.version();
    MethodHandle first = firstTarget(type, linker);
    FixedCallSite site =
        new FixedCallSite(first == null ? MethodHandles.empty(type) : first, dependency, linker);
    if (first == null || !dependency.adopt(site, version)) {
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

  private MethodHandle relink() {
    if (relink == null) {
      // resolve is ()MethodHandle, and the invoker is (MethodHandle, args)R. Folded together, they
      // are
      // (args)R.
      relink =
          MethodHandles.foldArguments(MethodHandles.exactInvoker(type()), RESOLVE.bindTo(this));
    }
    return relink;
  }

  MethodHandle resolve() {
    try {
      return dependency.link(this, () -> linker.get().asType(type()));
    } catch (WeaveException e) {
      throw ApiExceptions.translate(dependency.stacks().type(), e);
    }
  }

  @Override
  public void remove(LinkDependency invalidated) {
    setTarget(relink());
    syncAll(new MutableCallSite[] {this});
  }
}
