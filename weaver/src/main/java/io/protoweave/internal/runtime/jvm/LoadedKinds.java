package io.protoweave.internal.runtime.jvm;

import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassKind;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * Estimates whether a loaded class is marked, from its supertypes and raw annotations. This reads
 * no class file and runs no application code, so it is cheap, and safe while the class is still
 * being defined.
 */
public final class LoadedKinds {
  private LoadedKinds() {}

  /** Whether the class, or a supertype, is already known to be marked. */
  public static boolean isSurelyMarked(@Nullable Class<?> type) {
    if (type == null || Jvm.isJdk(type)) {
      return false;
    }
    boolean marked =
        Jvm.pools().of(type.getClassLoader()).knownKind(Types.nameOf(type)) == ClassKind.MARKED;
    for (Class<?> implemented : type.getInterfaces()) {
      marked |= isSurelyMarked(implemented);
    }
    return marked || isSurelyMarked(type.getSuperclass());
  }

  /** Whether the class, or a supertype, has any annotation, which might be {@code @With}. */
  public static boolean mayHaveWith(@Nullable Class<?> type) {
    if (type == null || Jvm.isJdk(type) || HookRules.isAgent(Types.nameOf(type))) {
      return false;
    }
    boolean annotated = HandleCalls.call(RawAnnotations.OF_CLASS, type) != null;
    for (Class<?> implemented : type.getInterfaces()) {
      annotated |= mayHaveWith(implemented);
    }
    return annotated || mayHaveWith(type.getSuperclass());
  }

  /**
   * Reads a class's annotations as raw bytes, because the public reflection methods would load each
   * annotation's class.
   */
  private static final class RawAnnotations {
    static final MethodHandle OF_CLASS =
        MemberHandles.method(Class.class, INVOKEVIRTUAL, "getRawAnnotations", "()[B");
  }
}
