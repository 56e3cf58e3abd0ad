package io.protoweave.internal.runtime.patch;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.DefinitionScope;
import io.protoweave.internal.support.Privileged;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Is given what each Java agent has made of a class, and returns the bytes to go on with. The bytes
 * are null if the agent has changed nothing, and the class is null unless it is loaded already.
 */
public final class OtherAgents
    implements BiFunction<byte @Nullable [], @Nullable Class<?>, byte @Nullable []> {
  @Override
  public byte @Nullable [] apply(byte @Nullable [] bytes, @Nullable Class<?> loaded) {
    // Nothing may load a class on the way to this test, since that would lead here again.
    return bytes == null || loaded == null ? bytes : inspect(bytes, loaded);
  }

  private static byte[] inspect(byte[] bytes, Class<?> loaded) {
    int[] depth = DefinitionScope.depth();
    depth[0]++;
    try {
      return Privileged.get(() -> Jvm.weaver().afterAnyAgent(loaded, bytes));
    } finally {
      depth[0]--;
    }
  }
}
