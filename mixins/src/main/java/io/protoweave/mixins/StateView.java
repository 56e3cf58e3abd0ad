package io.protoweave.mixins;

import org.jsoup.nodes.Element;

/**
 * A {@link StateMachine} with HTML. It needs jsoup. At each switch, the CSS class {@code current}
 * moves to the elements whose {@code data-view} names the new state. A state without one is refused
 * with {@link IllegalArgumentException}. Elements that name no state of this machine are left
 * alone.
 *
 * <pre>{@code
 * class Wizard implements StateView {
 *   private final Element page = Jsoup.parse("<p data-view=done><b data-name=total></b></p>");
 *   public Element view() { return page; }
 * }
 *
 * Wizard wizard = new Wizard();
 * wizard.addState("done");
 * wizard.transitionTo("done");
 * wizard.part("total").text("15");
 * }</pre>
 */
public interface StateView extends StateMachine {
  /** Returns the root element, which contains the elements of all states. */
  Element view();

  /**
   * Returns the element that has this {@code data-name}: the current state's, or else the view's.
   * In a state's {@code setup} and {@code beforeEnter}, that state takes the current one's place.
   *
   * @throws IllegalArgumentException unless there is exactly one
   */
  default Element part(String name) {
    return StateElements.part(this, name);
  }

  /** As {@link #part(String)}, within one state's elements, whether it is current or not. */
  default Element part(String state, String name) {
    return StateElements.part(StateElements.of(this, state), name, "The view of \"" + state + "\"");
  }
}
