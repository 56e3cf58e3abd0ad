package io.protoweave.agent.internal.watch;

/**
 * How a watch treats the calls of one method.
 *
 * @param isIgnored whether it has the layer only because it shares its name with a watched method
 * @param isMasked whether it gets, sets or builds a hidden attribute, so that its values are secret
 */
public record WatchedMethod(boolean isIgnored, boolean isVoid, boolean isMasked) {
  static final WatchedMethod PLAIN = new WatchedMethod(false, false, false);

  /**
   * Combines two methods that are spelled alike, such as overloads for two classes with one simple
   * name. A call does not tell them apart, so nothing that either needs is left out.
   */
  public WatchedMethod or(WatchedMethod other) {
    return new WatchedMethod(
        isIgnored && other.isIgnored, isVoid && other.isVoid, isMasked || other.isMasked);
  }
}
