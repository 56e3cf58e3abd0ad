package io.protoweave.agent.internal.watch;

import io.protoweave.Invocation;

/**
 * How a watch treats the calls of one method.
 *
 * @param isIgnored whether it has the layer only because it shares its name with a watched method
 * @param isMasked whether it gets, sets or builds a hidden attribute, so that its values are secret
 * @param isAbstract whether it is an interface's, so that only the receiver's class tells whether
 *     to mask it
 */
public record WatchedMethod(
    boolean isIgnored, boolean isVoid, boolean isMasked, boolean isAbstract) {
  static final WatchedMethod PLAIN = new WatchedMethod(false, false, false, false);

  /**
   * Combines two methods that are spelled alike, such as overloads for two classes with one simple
   * name. A call does not tell them apart, so nothing that either needs is left out.
   */
  public WatchedMethod or(WatchedMethod other) {
    return new WatchedMethod(
        isIgnored && other.isIgnored,
        isVoid && other.isVoid,
        isMasked || other.isMasked,
        isAbstract || other.isAbstract);
  }

  /** Returns how to treat one call of this method. */
  WatchedMethod forCall(Invocation call) {
    Object self = call.self();
    return isAbstract && self != null && HiddenAccessors.includes(self.getClass(), call.name())
        ? new WatchedMethod(isIgnored, isVoid, true, true)
        : this;
  }
}
