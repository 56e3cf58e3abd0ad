package io.protoweave.internal.runtime.jvm;

import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Notifies a listener when a class that a patch is waiting for starts to initialise. A transformer
 * must not load classes, so it cannot apply the patch itself. It adds a call to the class's static
 * initialiser instead, which runs before the class's own code.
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
   * Whether a loader has begun to define a class. If that began before the class was awaited, it
   * will never be reported, even though the JVM may not list it as loaded yet.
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
