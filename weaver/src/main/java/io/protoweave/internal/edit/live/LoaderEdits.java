package io.protoweave.internal.edit.live;

import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.EditPlan;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * All that patches of edited classes have done to one loader. It does not keep the loader alive.
 */
final class LoaderEdits {
  private static final WeakIdentityMap<ClassLoader, LoaderEdits> ALL = new WeakIdentityMap<>();

  final ClassPool pool;
  final AddedClasses added;

  /**
   * The last edit of each class that has been on. Calls in progress, lambdas and objects may still
   * use its members.
   */
  private final Map<String, ClassEdit> lastEdits = new ConcurrentHashMap<>();

  /** For each method that has ever been added, the companion of its last version. */
  private final Map<MemberRef, String> lastCompanions = new ConcurrentHashMap<>();

  private volatile EditState state;

  private LoaderEdits(ClassPool pool) {
    this.pool = pool;
    added = new AddedClasses(pool);
    state = EditState.empty(pool);
  }

  static LoaderEdits of(ClassLoader loader) {
    LoaderEdits known = ALL.get(loader);
    return known != null ? known : ALL.putIfAbsent(loader, new LoaderEdits(Jvm.pools().of(loader)));
  }

  static @Nullable LoaderEdits ifAny(@Nullable ClassLoader loader) {
    return loader == null ? null : ALL.get(loader);
  }

  static List<ClassLoader> loaders() {
    return ALL.keys();
  }

  EditState state() {
    return state;
  }

  /** Sets what classes are woven from and what sites link to, from now on. */
  synchronized void setState(EditState next) {
    state = next;
  }

  /**
   * Adds a patch without a switch, for a loader that has loaded none of its classes. Returns false
   * if the state is no longer {@code expected}.
   */
  synchronized boolean add(EditState expected, EditPatch patch, EditPlan plan) {
    if (!expected.plans().equals(state.plans())) {
      return false;
    }
    added.offer(plan);
    state = state.and(patch, plan);
    settle();
    return true;
  }

  /** Notes that the present state has taken effect. */
  void settle() {
    for (ClassEdit edit : state.edits().values()) {
      lastEdits.put(edit.name(), edit);
      for (MethodInfo method : edit.versions().wanted().methods()) {
        if (edit.companion() != null && edit.versions().adds(method)) {
          lastCompanions.put(method.ref(), edit.companion());
        }
      }
    }
  }

  /** Returns the edit of a class that is on, or else the last one that was. */
  @Nullable ClassEdit latestEdit(String name) {
    ClassEdit edit = state.edits().get(name);
    return edit != null ? edit : lastEdits.get(name);
  }

  /** Returns the name of the class that holds the latest version of an added method. */
  @Nullable String companionOf(MemberRef method) {
    ClassEdit edit = state.edits().get(method.owner());
    MethodInfo wanted =
        edit == null ? null : edit.versions().wanted().method(method.name() + method.descriptor());
    return edit != null && wanted != null && edit.versions().adds(wanted)
        ? edit.companion()
        : lastCompanions.get(method);
  }
}
