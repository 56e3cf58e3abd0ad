package io.protoweave.internal.runtime.jvm;

/** Is notified of each class that the weaver has changed. */
@FunctionalInterface
public interface WeaveListener {
  /** {@code name} is the class's internal name. */
  void woven(String name, byte[] bytes);
}
