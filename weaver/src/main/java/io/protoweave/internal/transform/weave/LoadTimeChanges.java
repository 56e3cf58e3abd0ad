package io.protoweave.internal.transform.weave;

import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.NewMembers;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What was done to a class as it loaded. Each retransformation starts from the original bytes but
 * must end with the same members, so all of this is repeated every time.
 *
 * @param seen whether the class was woven as it loaded at all
 * @param marked whether it has gained its {@code members}, and a copy of each method's body
 * @param redirected the keys of the methods whose every call goes to their stack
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
    NewMembers members,
    Set<String> redirected,
    boolean runsInits,
    boolean awaited,
    @Nullable String failure,
    List<String> fieldOrder,
    Map<Long, Long> serialVersions) {
  static final LoadTimeChanges NONE = withoutMembers(false, false, null);

  static LoadTimeChanges withoutMembers(boolean seen, boolean awaited, @Nullable String failure) {
    return new LoadTimeChanges(
        seen, false, NewMembers.NONE, Set.of(), false, awaited, failure, List.of(), Map.of());
  }

  static LoadTimeChanges ofMarked(ClassPlan plan, boolean awaited) {
    NewMembers members = NewMembers.of(plan);
    Set<String> redirected = new HashSet<>();
    for (MethodSlot slot : plan.layered()) {
      if (MethodTable.first(members.inheritedFinals(), slot) == null) {
        redirected.add(slot.top().key());
      }
    }
    return new LoadTimeChanges(
        true,
        true,
        members,
        Set.copyOf(redirected),
        plan.hasInits(),
        awaited,
        null,
        List.of(),
        Map.of());
  }

  /** Adds what is known only once the class has been written. */
  LoadTimeChanges withOutput(List<String> order, Map<Long, Long> versions) {
    return new LoadTimeChanges(
        seen, marked, members, redirected, runsInits, awaited, failure, order, versions);
  }

  /**
   * Whether these changes, together with the {@code present} ones, already include everything in
   * {@code wanted}.
   */
  public boolean cover(RequestedChange present, RequestedChange wanted) {
    return present.and(new RequestedChange(redirected, Set.of(), runsInits)).covers(wanted);
  }
}
