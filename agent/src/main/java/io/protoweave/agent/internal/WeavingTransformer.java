package io.protoweave.agent.internal;

import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.DefinitionScope;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.transform.emit.JdkCallbacks;
import io.protoweave.internal.transform.read.Types;
import io.protoweave.internal.transform.weave.Weaver;
import java.lang.instrument.ClassFileTransformer;
import java.security.PrivilegedAction;
import java.security.ProtectionDomain;
import org.jspecify.annotations.Nullable;

/**
 * Passes classes to the weaver. It is registered for retransformation, which also puts it after the
 * agents that are not: a coverage tool then sees each class as it was compiled.
 */
final class WeavingTransformer implements ClassFileTransformer {
  private final Weaver weaver;

  WeavingTransformer(Weaver weaver) {
    this.weaver = weaver;
    // Classes that the first lines of transform need must not be loading when it first runs.
    Privileged.get(new Pass(null, "java/lang/Object", null, new byte[0]));
    DefinitionScope.depth();
  }

  @Override
  public byte @Nullable [] transform(
      Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> loaded,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    if (loaded == null && loader == null && module.isNamed()) {
      // No class of the JDK is marked, and the weaver itself may be waiting for this one.
      return null;
    }
    int[] depth = DefinitionScope.depth();
    depth[0]++;
    try {
      return Privileged.get(new Pass(loader, name, loaded, bytes));
    } finally {
      depth[0]--;
    }
  }

  /**
   * One class's way through the weaver. {@code loaded} is null while the class is being defined.
   */
  private final class Pass implements PrivilegedAction<byte @Nullable []> {
    private final @Nullable ClassLoader loader;
    private final @Nullable String name;
    private final @Nullable Class<?> loaded;
    private final byte[] bytes;

    Pass(
        @Nullable ClassLoader loader,
        @Nullable String name,
        @Nullable Class<?> loaded,
        byte[] bytes) {
      this.loader = loader;
      this.name = name;
      this.loaded = loaded;
      this.bytes = bytes;
    }

    @Override
    public byte @Nullable [] run() {
      if (loaded == null) {
        return weaver.define(loader, name, bytes);
      }
      String internalName = Types.nameOf(loaded);
      byte[] hooked = loader == null ? JdkCallbacks.apply(internalName, bytes) : bytes;
      byte[] woven = weaver.retransform(loader, internalName, hooked, new Relink(loaded));
      return woven == null && hooked != bytes ? hooked : woven;
    }
  }

  /** A class rather than a lambda, so that start-up need not spin one. */
  private record Relink(Class<?> type) implements Runnable {
    @Override
    public void run() {
      ClassStacks.of(type).relink();
    }
  }
}
