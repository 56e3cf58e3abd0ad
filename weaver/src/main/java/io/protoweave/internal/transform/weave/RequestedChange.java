package io.protoweave.internal.transform.weave;

import io.protoweave.internal.protocol.HookForm;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * What a patch needs in the code of one loaded class.
 *
 * @param hooks the form of the hook that each method needs, by its key
 * @param superCalls the names of the methods whose {@code super.m(..)} calls must be call sites
 * @param constructors whether its constructors must run {@code @Init} methods
 */
public record RequestedChange(
    Map<String, HookForm> hooks, Set<String> superCalls, boolean constructors) {
  /** The minimal change, which only rewrites the class's uses of the api. */
  public static final RequestedChange CODE = new RequestedChange(Map.of(), Set.of(), false);

  public RequestedChange and(RequestedChange other) {
    Map<String, HookForm> allHooks = new HashMap<>(hooks);
    for (Map.Entry<String, HookForm> hook : other.hooks.entrySet()) {
      HookForm present = allHooks.get(hook.getKey());
      allHooks.put(hook.getKey(), present == null ? hook.getValue() : present.and(hook.getValue()));
    }
    Set<String> allCalls = new HashSet<>(superCalls);
    allCalls.addAll(other.superCalls);
    return new RequestedChange(allHooks, allCalls, constructors || other.constructors);
  }

  /** Whether some hook can hand its call to a layer, which may then enter the method again. */
  public boolean wraps() {
    for (HookForm form : hooks.values()) {
      if (form.wraps()) {
        return true;
      }
    }
    return false;
  }

  boolean covers(RequestedChange other) {
    for (Map.Entry<String, HookForm> hook : other.hooks.entrySet()) {
      HookForm present = hooks.get(hook.getKey());
      if (present == null || !present.covers(hook.getValue())) {
        return false;
      }
    }
    return superCalls.containsAll(other.superCalls) && (constructors || !other.constructors);
  }
}
