package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Links a {@code @Fold} method. Every method body in the stack runs, lowest first, and the results
 * are combined. Advice wraps the steps beneath it as usual.
 */
final class FoldLinker {

  private FoldLinker() {}

  static boolean isFolded(StackPosition position, MethodSlot slot, List<StackStep> steps) {
    return combinerOf(position, slot, steps) != null;
  }

  /** Returns the stack, or null if the method is not folded. */
  static @Nullable MethodHandle stack(
      StackPosition position, MethodSlot slot, List<StackStep> steps) {
    MethodHandle combiner = combinerOf(position, slot, steps);
    if (combiner == null) {
      return null;
    }
    MethodHandle folded = StackComposer.method(position, steps.get(steps.size() - 1), slot);
    Class<?> result = folded.type().returnType();
    for (int i = steps.size() - 2; i >= 0; i--) {
      if (steps.get(i) instanceof StackStep.Wrap wrap) {
        folded = StackComposer.advised(List.of(wrap), slot, folded);
      } else {
        MethodHandle upper = StackComposer.method(position, steps.get(i), slot);
        if (result != void.class) {
          // upper becomes (lower result, layers, self, args)R: it runs this step and combines the
          // two results. Folding in the steps beneath supplies the lower result.
          upper =
              MethodHandles.collectArguments(
                  combiner.asType(methodType(result, result, result)), 1, upper);
        }
        folded = MethodHandles.foldArguments(upper, folded);
      }
    }
    return folded;
  }

  /**
   * Returns the combiner of the topmost {@code @Fold} annotation. An abstract declaration is not a
   * step, but its annotation counts if no step has one. Returns null if there is no such
   * annotation, or if it is in a plain class, where it has no effect.
   */
  private static @Nullable MethodHandle combinerOf(
      StackPosition position, MethodSlot slot, List<StackStep> steps) {
    for (StackStep step : steps) {
      if (step instanceof StackStep.MixinMethod layer && layer.method().has(ApiNames.FOLD)) {
        return combinerOf(layer.source().type().code(), layer.method());
      }
      if (step instanceof StackStep.Body body && body.method().has(ApiNames.FOLD)) {
        return combinerOf(body.owner().type(), body.method());
      }
    }
    MethodSlot seen = position.stacks().plan().table().same(slot);
    MethodInfo declared = seen == null ? null : seen.declarationWith(ApiNames.FOLD);
    return declared == null ? null : combinerOf(position.stacks().type(), declared);
  }

  private static @Nullable MethodHandle combinerOf(Class<?> code, MethodInfo method) {
    Class<?> holder = MemberHandles.supertype(code, method.owner());
    holder = holder != null ? holder : MemberHandles.load(method.owner(), code.getClassLoader());
    ClassPool pool = Jvm.pools().of(holder);
    return pool.kind(method.owner()) == ClassKind.PLAIN
        ? null
        : Jvm.extension().combiner(holder, method);
  }
}
