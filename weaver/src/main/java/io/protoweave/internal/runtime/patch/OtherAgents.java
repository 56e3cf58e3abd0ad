package io.protoweave.internal.runtime.patch;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.DefinitionScope;
import io.protoweave.internal.support.Privileged;
import java.security.PrivilegedAction;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Is given what each Java agent has made of a class, and returns the bytes to go on with. The bytes
 * are null if the agent has changed nothing. The second argument holds the bytes again, the loader,
 * the name, and the class if it is loaded already.
 */
public final class OtherAgents
    implements BiFunction<byte @Nullable [], @Nullable Object[], byte @Nullable []> {
  @Override
  public byte @Nullable [] apply(byte @Nullable [] bytes, @Nullable Object[] subject) {
    ClassLoader loader = (ClassLoader) subject[1];
    String name = (String) subject[2];
    // Filter out new classes of the JDK and the agent first, because this very code may be loading
    // them.
    if (bytes == null
        || name == null
        || (subject[3] == null && (loader == null || !Jvm.weaver().looksAt(name)))) {
      return bytes;
    }
    int[] depth = DefinitionScope.depth();
    depth[0]++;
    try {
      return Privileged.get(
          new PrivilegedAction<byte[]>() {
            @Override
            public byte[] run() {
              return Jvm.weaver().afterAnyAgent(loader, name, bytes);
            }
          });
    } finally {
      depth[0]--;
    }
  }
}
