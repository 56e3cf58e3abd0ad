package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Gives an object named states, one of which is current. It is not safe under threads. {@link
 * StateView} adds HTML.
 *
 * <p>In a transition from A to B, these run in order: B's {@code setup}, the first time; A's {@code
 * beforeExit}; B's {@code beforeEnter}; the switch; B's {@code afterEnter}; A's {@code afterExit};
 * and the event {@code change}, whose data is a {@link Change}. A throw before the switch leaves A
 * current. After it, the remaining steps still run, and the exception then reaches the caller.
 *
 * <pre>{@code
 * class Player implements StateMachine {}
 *
 * Player player = new Player();
 * player.addState("playing", new StateMachine.State() {
 *   public void beforeEnter(List<Object> args) { System.out.println(args); }
 * });
 * player.transitionTo("playing", "track 1");
 * }</pre>
 */
public interface StateMachine extends Events {
  /** What one state does. Each method does nothing unless it is overridden. */
  interface State {
    /** Runs before the state is first entered; if it throws, again at the next attempt. */
    default void setup() {}

    /** Takes the arguments of {@link #transitionTo}, in an unmodifiable list. */
    default void beforeEnter(List<@Nullable Object> args) {}

    /** Runs once this state is current. */
    default void afterEnter() {}

    /** Runs while this state is still current. */
    default void beforeExit() {}

    /** Runs once the next state has been entered. */
    default void afterExit() {}
  }

  /**
   * The data of a {@code change} event.
   *
   * @param from the state that was left, or null for the first transition
   * @param to the state that was entered
   */
  record Change(@Nullable String from, String to) {}

  /** Adds a state that does nothing of its own. */
  default void addState(String name) {
    addState(name, new State() {});
  }

  /**
   * Adds a state.
   *
   * @throws IllegalArgumentException if the name is taken
   */
  default void addState(String name, State state) {
    _state(TransitionRunner.class)
        .add(requireNonNull(name, "name"), requireNonNull(state, "state"));
  }

  /** Fires {@code load}, the first time only. The first transition calls it if nobody has. */
  default void start() {
    if (_state(TransitionRunner.class).start()) {
      fire("load");
    }
  }

  /**
   * Makes a state current. If it is current already, it is left and entered again. A call from
   * inside a transition waits until that has ended, and is dropped if that throws.
   *
   * @throws IllegalArgumentException if there is no such state
   */
  default void transitionTo(String name, @Nullable Object... args) {
    _state(TransitionRunner.class).request(this, requireNonNull(name, "name"), args);
  }

  /** Returns the current state's name. There is none before the first transition. */
  default Optional<String> currentState() {
    return _state(TransitionRunner.class).current();
  }
}
