package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The run-time state of one method's hook: its guard, and counts of the layers that need it. It
 * serves the class that declares the method, and the subclasses that inherit the method and have
 * layers on it.
 */
public final class MethodHook extends LinkDependency {
  private static final MethodHandle OFF = MethodHandles.constant(boolean.class, false);
  private static final MethodHandle ON = MethodHandles.constant(boolean.class, true);

  private final ClassStacks owner;
  private final MutableCallSite guard = new MutableCallSite(OFF);
  private final WeakIdentityMap<ClassStacks, AtomicInteger> classes = new WeakIdentityMap<>();
  private final AtomicInteger objects = new AtomicInteger();
  private final AtomicInteger lenders = new AtomicInteger();

  MethodHook(ClassStacks owner) {
    this.owner = owner;
    owner.register(this);
  }

  @Override
  public ClassStacks stacks() {
    return owner;
  }

  /**
   * Returns the guard's call site, which yields true while any layer needs the hook. The JIT treats
   * the value as a constant.
   */
  public CallSite guard() {
    return guard;
  }

  /** Returns the subtypes whose layers are reached through this hook. */
  public List<ClassStacks> subtypes() {
    List<ClassStacks> subtypes = classes.keys();
    subtypes.remove(owner);
    return subtypes;
  }

  public boolean servesObjects() {
    return objects.get() > 0 || servesBorrowers();
  }

  /** Whether it serves own layers that other objects may have borrowed. */
  public boolean servesBorrowers() {
    return lenders.get() > 0;
  }

  /**
   * Increments or decrements the count for a layer, and switches the guard if needed. A hook that
   * is on just runs the current stack, so it is safe to switch on before a layer is committed and
   * off after the layer is removed.
   */
  public void use(LayerType user, boolean starts) {
    synchronized (LOCK) {
      ClassStacks host = user.stacks();
      AtomicInteger ofObjects = host.borrowsLayers() ? lenders : objects;
      AtomicInteger count =
          user.isOnObjects() ? ofObjects : classes.putIfAbsent(host, new AtomicInteger());
      if (starts ? count.incrementAndGet() > 1 : count.decrementAndGet() > 0) {
        return;
      }
      if (!starts && !user.isOnObjects()) {
        classes.remove(host);
      }
      unlink();
      guard.setTarget(servesObjects() || !classes.keys().isEmpty() ? ON : OFF);
      MutableCallSite.syncAll(new MutableCallSite[] {guard});
    }
  }
}
