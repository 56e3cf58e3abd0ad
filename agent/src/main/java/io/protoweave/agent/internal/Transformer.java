package io.protoweave.agent.internal;

import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.weave.Weaver;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import org.jspecify.annotations.Nullable;

/**
 * Passes classes to the weaver. It is registered for retransformation, which also puts it after the
 * agents that are not: a coverage tool then sees each class as it was compiled.
 */
final class Transformer implements ClassFileTransformer {
  private final Weaver weaver;

  Transformer(Weaver weaver) {
    this.weaver = weaver;
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> loaded,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    return loaded == null
        ? weaver.define(loader, name, bytes)
        : weaver.retransform(
            loader, Types.nameOf(loaded), bytes, () -> ClassStacks.of(loaded).relink());
  }
}
