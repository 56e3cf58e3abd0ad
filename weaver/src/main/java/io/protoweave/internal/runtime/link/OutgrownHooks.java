package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.MethodHook;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.ref.Cleaner;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a stack for the calls that are still in an old version of a method.
 *
 * <p>A patch that needs a larger hook retransforms the method, and is committed afterwards. A
 * thread may have entered the old version, and reach its hook only after that commit. That hook
 * cannot run the new stack, and a part of it would be wrong. So it runs the stack as it was just
 * after the retransformation, a moment at which its call was in progress.
 *
 * <p>A frozen stack keeps its layers alive even if they are undone, so it is dropped after a few
 * garbage collections. A thread needs only a few instructions to reach the hook.
 */
final class OutgrownHooks {
  private static final int KEPT_FOR_COLLECTIONS = 8;

  private static final Map<List<Object>, List<StackStep>> FROZEN = new ConcurrentHashMap<>();

  private OutgrownHooks() {}

  /** A lazy holder, so that the thread starts only once some hook has been outgrown. */
  private static final class Sweeper {
    static final Cleaner CLEANER = Cleaner.create();
  }

  /** Records the present stack of a method, for the hook of this form that it had until now. */
  static void freeze(ClassStacks owner, String key, HookForm form) {
    int split = key.indexOf('(');
    MethodInfo declared = owner.plan().info().method(key);
    MethodSlot slot =
        owner
            .plan()
            .table()
            .find(
                key.substring(0, split),
                key.substring(split),
                declared != null && declared.is(ACC_STATIC));
    List<Object> name = List.of(owner.hook(key), form.encode());
    StackPosition top = StackPosition.inherited(owner);
    // A memo is made again if the layers change meanwhile, so these steps are those of one instant.
    StackStep[] steps =
        owner.memo(
            name,
            StackStep[].class,
            () -> top.steps(requireNonNull(slot)).toArray(new StackStep[0]),
            any -> false);
    FROZEN.put(name, List.of(steps));
    dropAfter(KEPT_FOR_COLLECTIONS, name);
  }

  /**
   * Returns the frozen stack for a hook of this form, or null if the method has not outgrown it
   * lately.
   */
  static @Nullable List<StackStep> frozen(MethodHook hook, HookForm form) {
    return FROZEN.isEmpty() ? null : FROZEN.get(List.of(hook, form.encode()));
  }

  private static void dropAfter(int collections, List<Object> name) {
    if (collections == 0) {
      FROZEN.remove(name);
    } else {
      Sweeper.CLEANER.register(new Object(), () -> dropAfter(collections - 1, name));
    }
  }
}
