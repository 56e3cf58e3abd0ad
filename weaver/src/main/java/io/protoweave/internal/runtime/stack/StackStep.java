package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.transform.plan.Advice;
import io.protoweave.internal.transform.read.MethodInfo;

/** One part of a method's stack. */
public sealed interface StackStep {
  /**
   * A reference to a layer from a step.
   *
   * @param depth for an object's layer, its index in the object's {@link ObjectLayers}
   * @param isLowest whether it is the last in that list
   */
  record Source(LayerType type, int depth, boolean isLowest) {
    /** For a class's layer, or where the depth does not matter. */
    public Source(LayerType type) {
      this(type, 0, false);
    }
  }

  /** Advice, which wraps the steps after it. */
  record Wrap(Source source, Advice advice) implements StackStep {}

  /**
   * A mixin's method. It reaches the steps after it with {@code _super}, or not at all. The
   * exception is a {@code @Fold} method, all of whose steps run.
   */
  record MixinMethod(Source source, MethodInfo method) implements StackStep {}

  /**
   * What is beneath the interface layer of this rank. It depends on the receiver's class, so it is
   * the last step of the interface's own stack.
   */
  record Implementation(ClassStacks declarer, long rank) implements StackStep {}

  /** The method that a class or interface was compiled with. */
  record Body(ClassStacks owner, MethodInfo method) implements StackStep {}
}
