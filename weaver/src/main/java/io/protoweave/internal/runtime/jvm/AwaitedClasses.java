package io.protoweave.internal.runtime.jvm;

import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells of classes that patches are waiting for. A transformer may load nothing, so such a class is
 * given a static initialiser that reports it, before any of its code has run.
 */
public final class AwaitedClasses {
  private volatile Set<String> awaited = Set.of();
  private volatile @Nullable Consumer<Class<?>> listener;

  /** Sets the internal names of the classes to report from now on. */
  public void await(Set<String> names, Consumer<Class<?>> newListener) {
    listener = newListener;
    awaited = Set.copyOf(names);
  }

  /**
   * Whether a loader has begun to define a class. One that had done so before it was awaited will
   * not be reported, though the JVM may not list it as loaded yet.
   */
  public boolean hasBegun(ClassLoader loader, String name) {
    return Jvm.pools().of(loader).defines(name);
  }

  void initialises(Class<?> type) {
    Consumer<Class<?>> present = listener;
    if (present != null) {
      present.accept(type);
    }
  }

  /** Whether a patch is waiting for a class. */
  public boolean awaits(String name) {
    return awaited.contains(name);
  }
}
