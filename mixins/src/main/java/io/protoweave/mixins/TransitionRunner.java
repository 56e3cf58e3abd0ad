package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.mixins.StateMachine.State;
import io.protoweave.mixins.internal.FollowUpActions;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The states of one {@link StateMachine}, and its transitions. */
final class TransitionRunner implements Cloneable {
  private static final State NONE = new State() {};

  private final Map<String, State> states = new LinkedHashMap<>();
  private final Set<String> setUp = new HashSet<>();

  /** The transition in progress, followed by those that were requested during it. */
  private final Queue<Runnable> transitions = new ArrayDeque<>();

  private @Nullable String current;
  private boolean started;

  /** The state that is not current yet, while its setup or beforeEnter runs. */
  private @Nullable String entering;

  void add(String name, State state) {
    if (states.putIfAbsent(name, state) != null) {
      throw new IllegalArgumentException("There is a state \"" + name + "\" already.");
    }
  }

  /** Returns whether this is the first call. */
  boolean start() {
    boolean first = !started;
    started = true;
    return first;
  }

  Optional<String> current() {
    return Optional.ofNullable(current);
  }

  Optional<String> entering() {
    return Optional.ofNullable(entering);
  }

  void request(StateMachine owner, String name, @Nullable Object @Nullable [] args) {
    if (!started) {
      owner.start();
    }
    State next = states.get(name);
    if (next == null) {
      throw new IllegalArgumentException(
          "There is no state \"" + name + "\". The states are " + states.keySet() + ".");
    }
    // javac passes a lone null as the array itself.
    List<@Nullable Object> given =
        Collections.unmodifiableList(Arrays.asList(args == null ? new Object[1] : args.clone()));
    transitions.add(() -> run(owner, name, next, given));
    if (transitions.size() == 1) {
      try {
        while (!transitions.isEmpty()) {
          transitions.element().run();
          transitions.remove();
        }
      } finally {
        transitions.clear();
      }
    }
  }

  private void run(StateMachine owner, String name, State next, List<@Nullable Object> args) {
    String from = current;
    State old = from == null ? NONE : requireNonNull(states.get(from));
    if (!setUp.contains(name)) {
      whileEntering(name, next::setup);
      setUp.add(name);
    }
    // Setup may build the state's element, so the view is checked only now.
    if (owner instanceof StateView view) {
      StateElements.require(view, name);
    }
    old.beforeExit();
    whileEntering(name, () -> next.beforeEnter(args));
    if (owner instanceof StateView view) {
      StateElements.show(view, name, states.keySet());
    }
    current = name;
    FollowUpActions.runAll(
        List.of(
            next::afterEnter,
            old::afterExit,
            () -> owner.fire("change", new StateMachine.Change(from, name))));
  }

  private void whileEntering(String name, Runnable callback) {
    entering = name;
    try {
      callback.run();
    } finally {
      entering = null;
    }
  }

  @Override
  public TransitionRunner clone() {
    TransitionRunner copy = new TransitionRunner();
    copy.states.putAll(states);
    copy.setUp.addAll(setUp);
    copy.current = current;
    copy.started = started;
    return copy;
  }
}
