package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.ClassHook;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.util.List;

/** Runs {@code @ClassHook} methods. */
public final class ClassHookRunner {
  static final MethodHandle INITIALISED = MemberHandles.own(ClassHookRunner.class, "initialised");

  private ClassHookRunner() {}

  /** Tells a class's ancestors of it, the farthest first; then its own layers, bottom first. */
  static void initialised(Class<?> type) {
    List<ClassStacks> lineage = ClassStacks.of(type).lineage();
    for (int i = lineage.size() - 1; i >= 0; i--) {
      List<Layer> layers =
          lineage.get(i).type().isInterface() ? List.of() : lineage.get(i).loadTime();
      for (int j = layers.size() - 1; j >= 0; j--) {
        run(layers.get(j).type(), i == 0 ? ClassHook.On.INCLUDED : ClassHook.On.SUBCLASSED, type);
      }
    }
  }

  public static void run(LayerType layer, ClassHook.On event, Class<?> subject) {
    for (MethodInfo hook : layer.plan().classHooks(event)) {
      HandleCalls.call(
          MemberHandles.exact(
              requireNonNull(MemberHandles.supertype(layer.code(), hook.owner())), hook),
          subject);
    }
  }
}
