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

/** Runs class hook methods, which are those annotated with {@code @ClassHook}. */
public final class ClassHookRunner {
  static final MethodHandle INITIALISED = MemberHandles.own(ClassHookRunner.class, "initialised");

  private ClassHookRunner() {}

  /**
   * Reports a newly initialised class: first to its superclasses as {@code SUBCLASSED}, topmost
   * first, and then to its own layers as {@code INCLUDED}, lowest first.
   */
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
    for (MethodInfo method : layer.plan().classHooks(event)) {
      HandleCalls.call(
          MemberHandles.exact(
              requireNonNull(MemberHandles.supertype(layer.code(), method.owner())), method),
          subject);
    }
  }
}
