package io.protoweave.internal.link;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.copy.Combiner;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.plan.Combining;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Kind;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Step;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Links a {@code @Fold} method: each step that is not advice runs, bottom first. */
final class Folding {
  private static final MethodHandle COMBINE = Members.own(Jvm.in(Combiner.class), "combine");

  private Folding() {}

  /** Returns the stack, or null if the method is not folded. */
  static @Nullable MethodHandle stack(Position position, Slot slot, List<Step> steps) {
    Combiner combiner = combinerOf(position, slot, steps);
    if (combiner == null) {
      return null;
    }
    MethodHandle folded = Composer.method(steps.get(steps.size() - 1), slot);
    Class<?> result = folded.type().returnType();
    for (int i = steps.size() - 2; i >= 0; i--) {
      if (steps.get(i) instanceof Step.Wrap wrap) {
        folded = AdviceLinker.wrap(wrap, folded);
      } else {
        MethodHandle upper = Composer.method(steps.get(i), slot);
        if (result != void.class) {
          upper =
              MethodHandles.collectArguments(
                  COMBINE.bindTo(combiner).asType(methodType(result, result, result)), 1, upper);
        }
        folded = MethodHandles.foldArguments(upper, folded);
      }
    }
    return folded;
  }

  /** The uppermost annotation counts. An abstract declaration is no step, but may have one too. */
  private static @Nullable Combiner combinerOf(Position position, Slot slot, List<Step> steps) {
    for (Step step : steps) {
      if (step instanceof Step.MixinMethod layer && layer.method().has(Api.FOLD)) {
        return combinerOf(layer.source().type().code(), layer.method());
      }
      if (step instanceof Step.Body body && body.method().has(Api.FOLD)) {
        return combinerOf(body.owner().type(), body.method());
      }
    }
    Slot seen = position.stacks().plan().table().same(slot);
    MethodInfo declared = seen == null ? null : seen.declarationWith(Api.FOLD);
    return declared == null ? null : combinerOf(position.stacks().type(), declared);
  }

  private static @Nullable Combiner combinerOf(Class<?> code, MethodInfo method) {
    Class<?> holder = Members.supertype(code, method.owner());
    holder = holder != null ? holder : Members.load(method.owner(), code.getClassLoader());
    ClassPool pool = ClassPool.of(holder);
    return pool.kind(method.owner()) == Kind.PLAIN
        ? null
        : Combiner.of(Combining.ofFold(pool, method), holder, method.returnType());
  }
}
