package io.protoweave.mixins;

import java.util.List;
import java.util.Set;
import org.jsoup.nodes.Element;

/**
 * Finds and marks the elements of a {@link StateView}. It keeps jsoup out of {@link
 * TransitionRunner}.
 */
final class StateElements {
  private static final String VIEW = "data-view";
  private static final String CURRENT = "current";

  private StateElements() {}

  static void require(StateView machine, String state) {
    of(machine, state);
  }

  static List<Element> of(StateView machine, String state) {
    List<Element> found = having(machine.view(), VIEW, state);
    if (found.isEmpty()) {
      throw new IllegalArgumentException(
          "The view has no element with " + VIEW + "=\"" + state + "\".");
    }
    return found;
  }

  static void show(StateView machine, String state, Set<String> states) {
    for (Element element : machine.view().getElementsByAttribute(VIEW)) {
      if (element.attr(VIEW).equals(state)) {
        element.addClass(CURRENT);
      } else if (states.contains(element.attr(VIEW))) {
        element.removeClass(CURRENT);
      }
    }
  }

  static Element part(StateView machine, String name) {
    // A state that is being entered may have no element yet, since its setup can build one.
    List<Element> preferred =
        machine
            ._state(TransitionRunner.class)
            .entering()
            .map(state -> having(machine.view(), VIEW, state))
            .or(() -> machine.currentState().map(state -> of(machine, state)))
            .orElse(List.of());
    boolean isThere =
        preferred.stream().anyMatch(scope -> !having(scope, "data-name", name).isEmpty());
    return part(isThere ? preferred : List.of(machine.view()), name, "The view");
  }

  static Element part(List<Element> scopes, String name, String where) {
    List<Element> found =
        scopes.stream()
            .flatMap(scope -> having(scope, "data-name", name).stream())
            .distinct()
            .toList();
    if (found.size() != 1) {
      throw new IllegalArgumentException(
          where
              + " has "
              + found.size()
              + " elements with data-name=\""
              + name
              + "\", not one."
              + (found.isEmpty() ? "" : " Rename one, or use part(state, name)."));
    }
    return found.get(0);
  }

  /** Finds elements by exact attribute value. jsoup's own search ignores case. */
  private static List<Element> having(Element scope, String attribute, String value) {
    return scope.getElementsByAttribute(attribute).stream()
        .filter(element -> element.attr(attribute).equals(value))
        .toList();
  }
}
