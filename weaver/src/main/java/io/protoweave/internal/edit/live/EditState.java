package io.protoweave.internal.edit.live;

import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.EditPlan;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The patches of edited classes that are on in one loader, at one moment.
 *
 * @param edits the edits of all plans, by class
 * @param remnants what each class keeps from the patches that have ever been on
 * @param gated the keys of the methods that wait at the {@link Gate}, by class; empty except during
 *     a switch
 * @param gatedStatics the static fields whose readers wait there too
 */
record EditState(
    Map<EditPatch, EditPlan> plans,
    Map<String, ClassEdit> edits,
    VersionView view,
    Map<String, Map<String, byte[]>> remnants,
    Map<String, Set<String>> gated,
    Set<MemberRef> gatedStatics) {

  static EditState empty(ClassPool pool) {
    return new EditState(
        Map.of(), Map.of(), new VersionView(pool, Map.of()), Map.of(), Map.of(), Set.of());
  }

  EditState with(Map<EditPatch, EditPlan> next) {
    Map<String, ClassEdit> allEdits = new HashMap<>();
    Map<String, Map<String, byte[]>> allRemnants = new HashMap<>(remnants);
    VersionView all = new VersionView(view.pool(), Map.of());
    for (EditPlan plan : next.values()) {
      allEdits.putAll(plan.edits());
      all = all.with(plan.versions());
    }
    for (ClassEdit edit : allEdits.values()) {
      if (!edit.remnants().isEmpty()) {
        Map<String, byte[]> kept = new TreeMap<>(allRemnants.getOrDefault(edit.name(), Map.of()));
        kept.putAll(edit.remnants());
        allRemnants.put(edit.name(), kept);
      }
    }
    return new EditState(next, allEdits, all, allRemnants, Map.of(), Set.of());
  }

  EditState without(Collection<EditPatch> patches) {
    Map<EditPatch, EditPlan> next = new LinkedHashMap<>(plans);
    return next.keySet().removeAll(patches) ? with(next) : this;
  }

  EditState and(EditPatch patch, EditPlan plan) {
    Map<EditPatch, EditPlan> next = new LinkedHashMap<>(plans);
    next.put(patch, plan);
    return with(next);
  }

  EditState withGates(Map<String, Set<String>> methods, Set<MemberRef> statics) {
    return new EditState(plans, edits, view, remnants, methods, statics);
  }

  /** Returns the patch that edits or adds a class, or null. */
  @Nullable EditPatch patchOf(String name) {
    return plans.entrySet().stream()
        .filter(
            each ->
                each.getValue().edits().containsKey(name)
                    || each.getValue().added().containsKey(name))
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(null);
  }

  /** Whether a class must be rewritten for a use of a member. */
  boolean concerns(MemberRef member, String user, ClassPool pool) {
    return view.concerns(member, pool)
        || isGated(member, pool)
        || view.mayCloneAddedFields(member, user, pool);
  }

  boolean isGated(MemberRef field, ClassPool user) {
    return gatedStatics.stream()
        .anyMatch(
            gated ->
                gated.name().equals(field.name())
                    && gated.descriptor().equals(field.descriptor())
                    && new Members(user::find).isSubtype(field.owner(), gated.owner()));
  }

  /** Returns the names of the members that {@link #concerns} may hold for. */
  Set<String> concernedNames() {
    if (gatedStatics.isEmpty()) {
      return view.differingNames();
    }
    Set<String> names = new HashSet<>(view.differingNames());
    gatedStatics.forEach(field -> names.add(field.name()));
    return names;
  }
}
