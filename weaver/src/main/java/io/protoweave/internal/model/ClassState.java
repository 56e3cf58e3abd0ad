package io.protoweave.internal.model;

import io.protoweave.internal.read.Problems;
import io.protoweave.internal.state.PlainState;
import io.protoweave.internal.util.Once;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** State that belongs to one class. It lies in a {@link ClassValue}, and so dies with the class. */
public final class ClassState {
  private static final ClassValue<Map<Class<?>, Once<Object>>> ALL =
      new ClassValue<>() {
        @Override
        protected Map<Class<?>, Once<Object>> computeValue(Class<?> type) {
          return new ConcurrentHashMap<>();
        }
      };

  private ClassState() {}

  public static Object of(Class<?> type, Class<?> state) {
    return ALL.get(type)
        .computeIfAbsent(state, any -> new Once<>())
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
