package io.protoweave.internal.objects.operations;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.state.PlainStateKey;
import io.protoweave.internal.support.ComputeOnce;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** State objects that belong to a class rather than to an instance. */
public final class ClassState {
  private static final ClassValue<Map<List<Class<?>>, ComputeOnce<Object>>> ALL =
      new PerClass<>() {
        @Override
        protected Map<List<Class<?>>, ComputeOnce<Object>> make(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private ClassState() {}

  /**
   * Returns the state, creating it once. The entry refers to both classes, so it is stored with the
   * one whose loader can be collected first.
   */
  public static Object of(Class<?> type, Class<?> state) {
    return ALL.get(Jvm.outlives(state, type) ? type : state)
        .computeIfAbsent(List.of(type, state), any -> new ComputeOnce<>())
        .get(
            PlainStateKey.of(state)::create,
            () ->
                Problems.error(
                    "The constructor of "
                        + state.getName()
                        + " asks for the very state that it is making.",
                    "Classes.state",
                    "Move that call out of the constructor."));
  }
}
