package io.protoweave.internal.model;

import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.state.PlainState;
import io.protoweave.internal.util.Once;
import io.protoweave.internal.util.PerClass;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** State that belongs to one class. */
public final class ClassState {
  private static final ClassValue<Map<List<Class<?>>, Once<Object>>> ALL =
      new PerClass<>() {
        @Override
        protected Map<List<Class<?>>, Once<Object>> make(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private ClassState() {}

  /** It refers to both classes, so it lies with the one whose loader can go first. */
  public static Object of(Class<?> type, Class<?> state) {
    return ALL.get(Jvm.outlives(state, type) ? type : state)
        .computeIfAbsent(List.of(type, state), any -> new Once<>())
        .get(
            PlainState.of(state)::create,
            () ->
                Problems.error(
                    "The constructor of "
                        + state.getName()
                        + " asks for the very state that it is making.",
                    "Classes.state",
                    "Move that call out of the constructor."));
  }
}
