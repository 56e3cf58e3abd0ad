package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.support.WeakIdentityMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The run-time state of one method's hook: counts of the layers that need it, and its {@link
 * Reentry}. It serves the class that declares the method, and the subclasses that inherit the
 * method and have layers on it. An interface with a layer on the method counts as such a subclass.
 */
public final class MethodHook extends LinkDependency {

  private final ClassStacks owner;
  private final Reentry reentry;
  private final WeakIdentityMap<ClassStacks, AtomicInteger> classes = new WeakIdentityMap<>();
  private final AtomicInteger objects = new AtomicInteger();
  private final AtomicInteger lenders = new AtomicInteger();

  MethodHook(ClassStacks owner, String key) {
    this.owner = owner;
    reentry = new Reentry(this, key.substring(0, key.indexOf('(')));
    owner.register(this);
  }

  @Override
  public ClassStacks stacks() {
    return owner;
  }

  public Reentry reentry() {
    return reentry;
  }

  /** Whether any layer that was added after loading needs the hook. */
  public boolean isUsed() {
    return servesObjects() || !classes.keys().isEmpty();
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
   * Increments or decrements the count for a layer, and has the hook linked again if needed. A hook
   * that is in use just runs the current stack, so it is safe to count a layer before it is
   * committed and until after it is removed.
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
      reentry.renew();
    }
  }
}
