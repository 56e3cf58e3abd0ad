package io.protoweave.internal.transform.weave;

import java.util.HashSet;
import java.util.Set;

/**
 * What a patch needs in the code of one loaded class.
 *
 * @param hooks the keys of the methods whose calls must be able to reach their stack
 * @param superCalls the names of the methods whose {@code super.m(..)} calls must be call sites
 * @param constructors whether its constructors must run {@code @Init} methods
 */
public record RequestedChange(Set<String> hooks, Set<String> superCalls, boolean constructors) {
  /** The minimal change, which only rewrites the class's uses of the api. */
  public static final RequestedChange CODE = new RequestedChange(Set.of(), Set.of(), false);

  public RequestedChange and(RequestedChange other) {
    Set<String> allHooks = new HashSet<>(hooks);
    Set<String> allCalls = new HashSet<>(superCalls);
    allHooks.addAll(other.hooks);
    allCalls.addAll(other.superCalls);
    return new RequestedChange(allHooks, allCalls, constructors || other.constructors);
  }

  boolean covers(RequestedChange other) {
    return hooks.containsAll(other.hooks)
        && superCalls.containsAll(other.superCalls)
        && (constructors || !other.constructors);
  }
}
