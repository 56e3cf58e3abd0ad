package io.protoweave.agent.internal;

import io.protoweave.internal.runtime.jvm.LiveWeaver;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.DefinitionScope;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.JdkCallbacks;
import java.lang.instrument.ClassFileTransformer;
import java.security.PrivilegedAction;
import java.security.ProtectionDomain;
import org.jspecify.annotations.Nullable;

/**
 * Passes class files to the weaver. It is registered as able to retransform, which also makes the
 * JVM call it after the transformers that are not. A coverage tool therefore sees each class as
 * compiled.
 */
final class WeavingTransformer implements ClassFileTransformer {
  private final LiveWeaver weaver;

  WeavingTransformer(LiveWeaver weaver) {
    this.weaver = weaver;
    // Load the classes that transform() starts with now. Loading them from inside transform() would
    // call it recursively.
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
      // No JDK class is marked, and the weaver itself may be the one loading this class.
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
   * One call of the weaver for one class. {@code loaded} is null unless this is a retransformation.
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
      if (loader != null) {
        ClassFileReader.offer(loaded, bytes);
      }
      String internalName = Types.nameOf(loaded);
      byte[] hooked = loader == null ? JdkCallbacks.apply(internalName, bytes) : bytes;
      byte[] woven = weaver.retransform(loader, internalName, hooked, new Relink(loaded));
      return woven == null && hooked != bytes ? hooked : woven;
    }
  }

  /** This is not a lambda, because generating a lambda class would slow down start-up. */
  private record Relink(Class<?> type) implements Runnable {
    @Override
    public void run() {
      ClassStacks.of(type).relink();
    }
  }
}
