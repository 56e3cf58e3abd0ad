package io.protoweave.internal.transform.weave;

import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.NewMembers;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What was done to a class as it loaded. Each retransformation starts from the original bytes but
 * must end with the same members, so all of this is repeated every time.
 *
 * @param seen whether the class was woven as it loaded at all
 * @param marked whether it has gained its {@code members}
 * @param copiesBodies whether it has gained a copy of each method's body too
 * @param stacks how each method with load-time layers runs them, by its key
 * @param runsInits whether its constructors run {@code @Init} methods
 * @param awaited whether it reports itself to the patches that were waiting for it
 * @param failure why it could not be woven, and fails on first use; null if it could
 * @param fieldOrder the names and types of its fields, in their woven order
 * @param serialVersions a map from its default serial version as woven to the one as compiled;
 *     empty if the two are equal, or if a field holds the version
 */
public record LoadTimeChanges(
    boolean seen,
    boolean marked,
    boolean copiesBodies,
    NewMembers members,
    Map<String, LoadTimeStack> stacks,
    boolean runsInits,
    boolean awaited,
    @Nullable String failure,
    List<String> fieldOrder,
    Map<Long, Long> serialVersions) {
  static final LoadTimeChanges NONE = withoutMembers(false, false, null);

  static LoadTimeChanges withoutMembers(boolean seen, boolean awaited, @Nullable String failure) {
    return new LoadTimeChanges(
        seen,
        false,
        false,
        NewMembers.NONE,
        Map.of(),
        false,
        awaited,
        failure,
        List.of(),
        Map.of());
  }

  /**
   * A debugger would miss a breakpoint in a copy of a body. Without the copy, a layer can get past
   * load-time advice only if that runs through a hook.
   */
  static LoadTimeChanges ofMarked(ClassPlan plan, boolean awaited, boolean debugged) {
    NewMembers members = NewMembers.of(plan);
    Map<String, LoadTimeStack> stacks = new HashMap<>();
    for (MethodSlot slot : plan.layered()) {
      if (MethodTable.first(members.inheritedFinals(), slot) == null) {
        LoadTimeStack stack = LoadTimeStack.of(plan, slot);
        stacks.put(slot.top().key(), debugged ? stack.throughHook() : stack);
      }
    }
    return new LoadTimeChanges(
        true,
        true,
        !debugged,
        members,
        Map.copyOf(stacks),
        plan.hasInits(),
        awaited,
        null,
        List.of(),
        Map.of());
  }

  /** Adds what is known only once the class has been written. */
  LoadTimeChanges withOutput(List<String> order, Map<Long, Long> versions) {
    return new LoadTimeChanges(
        seen, marked, copiesBodies, members, stacks, runsInits, awaited, failure, order, versions);
  }

  /**
   * Returns the requested changes, together with the hooks that the class has had since it loaded.
   */
  RequestedChange with(RequestedChange requested) {
    Map<String, HookForm> hooks = new HashMap<>();
    for (Map.Entry<String, LoadTimeStack> stack : stacks.entrySet()) {
      if (stack.getValue().direct().isEmpty() || requested.hooks().containsKey(stack.getKey())) {
        hooks.put(stack.getKey(), stack.getValue().form());
      }
    }
    return requested.and(new RequestedChange(hooks, Set.of(), false));
  }

  /**
   * Whether these changes, together with the {@code present} ones, already include everything in
   * {@code wanted}.
   */
  public boolean cover(RequestedChange present, RequestedChange wanted) {
    return with(present).covers(wanted);
  }
}
