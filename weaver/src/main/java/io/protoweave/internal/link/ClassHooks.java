package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Layer;
import io.protoweave.internal.stack.LayerType;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.List;

/** Runs {@code @ClassHook} methods. */
public final class ClassHooks {
  static final MethodHandle INITIALISED = Members.own(MethodHandles.lookup(), "initialised");

  private ClassHooks() {}

  /** Tells a class's ancestors of it, the farthest first; then its own layers, bottom first. */
  static void initialised(Class<?> type) {
    List<ClassStacks> lineage = ClassStacks.of(type).lineage();
    for (int i = lineage.size() - 1; i >= 0; i--) {
      List<Layer> layers =
          lineage.get(i).type().isInterface() ? List.of() : lineage.get(i).loadTime();
      for (int j = layers.size() - 1; j >= 0; j--) {
        run(layers.get(j).type(), i == 0 ? "INCLUDED" : "SUBCLASSED", type);
      }
    }
  }

  public static void run(LayerType layer, String event, Class<?> subject) {
    for (MethodInfo hook : layer.plan().classHooks(event)) {
      Calls.call(
          Members.exact(requireNonNull(Members.supertype(layer.code(), hook.owner())), hook),
          subject);
    }
  }
}
