package io.protoweave.internal.link;

import static java.lang.invoke.MethodType.methodType;

import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.mixin.MixinCalls;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.Site;
import io.protoweave.internal.stack.Step;
import io.protoweave.internal.state.Singletons;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;

/** Runs {@code @Init} methods. */
public final class Inits {
  static final MethodHandle CHAIN = Members.own(MethodHandles.lookup(), "chain");
  static final MethodHandle CHAINED = Members.own(MethodHandles.lookup(), "chained");

  /** Set just before {@code this(..)}, and taken by the first instruction that it runs. */
  private static final ThreadLocal<boolean[]> CHAINING =
      ThreadLocal.withInitial(() -> new boolean[1]);

  private Inits() {}

  /** Links the end of a constructor: the class's layers, bottom first. */
  static CallSite site(ClassStacks stacks, MethodType type) {
    return Site.on(
        stacks,
        type,
        () -> {
          List<Layer> topFirst = new ArrayList<>(stacks.patches());
          topFirst.addAll(stacks.loadTime());
          MethodHandle all =
              stacks.plan().isSingleton()
                  ? Singletons.CLAIM.bindTo(stacks.type())
                  : MethodHandles.empty(methodType(void.class, Object.class));
          for (Layer layer : topFirst) {
            List<MethodInfo> inits = layer.type().plan().inits();
            for (int i = inits.size() - 1; i >= 0; i--) {
              MethodHandle init =
                  Handles.bindNull(AdviceLinker.code(new Step.Source(layer.type()), inits.get(i)));
              all = MethodHandles.foldArguments(all, init.asType(all.type()));
            }
          }
          return MethodHandles.guardWithTest(
              MethodHandles.identity(boolean.class),
              MethodHandles.empty(type),
              MethodHandles.dropArguments(all, 0, boolean.class));
        });
  }

  /** Runs those of an object's own layer. */
  public static void run(Layer layer, Object target) {
    LayerType type = layer.type();
    for (MethodInfo init : type.plan().inits()) {
      Calls.call(
          type.memo(
              init.owner() + init.key(),
              MethodHandle.class,
              () -> MixinCalls.entry(type, init),
              any -> true),
          layer,
          target);
    }
  }

  static void chain() {
    CHAINING.get()[0] = true;
  }

  static boolean chained() {
    boolean[] flag = CHAINING.get();
    boolean chained = flag[0];
    flag[0] = false;
    return chained;
  }
}
