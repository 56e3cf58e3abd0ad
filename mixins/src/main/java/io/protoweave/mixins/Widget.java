package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import org.jsoup.nodes.Element;

/**
 * {@link Events} and {@link Node} around an HTML element. It needs jsoup, and is not safe under
 * threads. The tree of widgets decides bubbling and destruction; only {@link #render} places an
 * element.
 *
 * <p>{@link #activate}, {@link #deactivate}, {@link #enable} and {@link #disable} each fire an
 * event such as {@code beforeActivate}, which can prevent the change; then set the flag and the CSS
 * class; then fire an event such as {@code activate}. They return whether the flag changed, and
 * fire nothing if it is as asked already. On a destroyed widget they throw {@link
 * IllegalStateException}, as {@code render} does.
 *
 * <pre>{@code
 * class Tab implements Widget {
 *   public String defaultMarkup() { return "<li></li>"; }
 *   public String defaultCssClass() { return "tab"; }
 * }
 *
 * Tab tab = new Tab();
 * tab.render(document.body());
 * tab.activate();                  // <li class="tab active"></li>
 * }</pre>
 */
public interface Widget extends Events, Node {
  /** Override it to give a class its markup: trusted HTML with one root element. */
  default String defaultMarkup() {
    return "<div></div>";
  }

  /** Override it to add CSS classes, separated by spaces, to those in the markup. */
  default String defaultCssClass() {
    return "";
  }

  /**
   * Gives this object markup of its own.
   *
   * @throws IllegalStateException if its element has been made
   */
  default void setMarkup(String markup) {
    _state(WidgetState.class).setMarkup(requireNonNull(markup, "markup"));
  }

  /** Gives this object CSS classes in place of {@link #defaultCssClass}, at any time. */
  default void setCssClass(String cssClass) {
    _state(WidgetState.class).setCssClass(requireNonNull(cssClass, "cssClass"));
  }

  /** Returns its element, which is made on first use. */
  default Element element() {
    return _state(WidgetState.class).element(this);
  }

  /** Moves its element to the end of a host, and fires {@code render}. */
  default void render(Element host) {
    _state(WidgetState.class).render(this, requireNonNull(host, "host"), null);
  }

  /** As {@link #render(Element)}, but just before {@code sibling}, a child of the host. */
  default void render(Element host, Element sibling) {
    _state(WidgetState.class)
        .render(this, requireNonNull(host, "host"), requireNonNull(sibling, "sibling"));
  }

  /** Adds the CSS class {@code active}. */
  default boolean activate() {
    return _state(WidgetState.class).turn(this, WidgetState.Turn.ACTIVATE);
  }

  /** Removes the CSS class {@code active}. */
  default boolean deactivate() {
    return _state(WidgetState.class).turn(this, WidgetState.Turn.DEACTIVATE);
  }

  /** Removes the CSS class {@code disabled}. */
  default boolean enable() {
    return _state(WidgetState.class).turn(this, WidgetState.Turn.ENABLE);
  }

  /** Adds the CSS class {@code disabled}. */
  default boolean disable() {
    return _state(WidgetState.class).turn(this, WidgetState.Turn.DISABLE);
  }

  /** A new widget is not active. */
  default boolean isActive() {
    return _state(WidgetState.class).has(WidgetState.Turn.ACTIVATE);
  }

  /** A new widget is enabled. */
  default boolean isEnabled() {
    return _state(WidgetState.class).has(WidgetState.Turn.ENABLE);
  }

  /**
   * Removes its element, destroys the widgets beneath it in the order of {@link #descendants},
   * fires {@code destroy} and leaves its parent. Those beneath fire {@code destroy} too, without
   * bubbling. All of that happens even if a listener throws. A second call does nothing.
   */
  default void destroy() {
    _state(WidgetState.class).destroy(this);
  }

  /** Whether {@link #destroy} has been called, on it or on a widget above it. */
  default boolean isDestroyed() {
    return _state(WidgetState.class).isDestroyed();
  }
}
