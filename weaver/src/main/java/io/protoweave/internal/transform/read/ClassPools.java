package io.protoweave.internal.transform.read;

import io.protoweave.internal.support.WeakIdentityMap;
import org.jspecify.annotations.Nullable;

/** One {@link ClassPool} for each class loader. It keeps no loader alive. */
public final class ClassPools {
  private final WeakIdentityMap<ClassLoader, ClassPool> byLoader = new WeakIdentityMap<>();
  private final MixinContributor contributor;
  private final ClassPool boot;

  public ClassPools(MixinContributor contributor) {
    this.contributor = contributor;
    // The bootstrap loader has no object, so its pool reads through the platform loader.
    boot = new ClassPool(this, ClassLoader.getPlatformClassLoader(), null);
  }

  /** Returns the pool of a loader, or of the bootstrap loader for null. */
  public ClassPool of(@Nullable ClassLoader loader) {
    if (loader == null) {
      return boot;
    }
    ClassPool pool = byLoader.get(loader);
    return pool != null
        ? pool
        : byLoader.putIfAbsent(loader, new ClassPool(this, loader, of(loader.getParent())));
  }

  /** Returns the pool of a loaded class, in which it and its supertypes are sure to be found. */
  public ClassPool of(Class<?> type) {
    ClassPool pool = of(type.getClassLoader());
    pool.learn(type);
    return pool;
  }

  ClassPool boot() {
    return boot;
  }

  MixinContributor contributor() {
    return contributor;
  }
}
