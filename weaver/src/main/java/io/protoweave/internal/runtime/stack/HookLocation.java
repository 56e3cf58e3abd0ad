package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The real method that the JVM runs when a slot is called on some class. That is where the hook
 * must go.
 */
public record HookLocation(ClassStacks owner, MethodInfo method) {
  /** Finds the location, or returns null if the method is abstract or exists only in a layer. */
  public static @Nullable HookLocation of(ClassStacks stacks, MethodSlot slot) {
    MethodSlot seen = stacks.plan().table().sameOrConcealed(slot);
    for (ClassStacks level : seen == null ? List.<ClassStacks>of() : stacks.lineage()) {
      MethodInfo added = Jvm.describe(level.type()).members().methodFor(requireNonNull(seen));
      MethodInfo own = seen.declaredBy(level.plan().info().name());
      if (added != null) {
        return new HookLocation(level, added);
      }
      if (own != null && (!level.type().isInterface() || own.isSame(seen.top()))) {
        return own.is(ACC_ABSTRACT) ? null : new HookLocation(level, own);
      }
    }
    return null;
  }

  public MethodHook hook() {
    return owner.hook(method.key());
  }

  /** Whether the class was compiled with this method, as opposed to gaining it from the agent. */
  public boolean isCompiled() {
    return method.owner().equals(owner.plan().info().name());
  }
}
