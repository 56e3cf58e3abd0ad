package io.protoweave.internal.edit.plan;

import io.protoweave.internal.edit.diff.ClassVersions;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * A patch of edited classes, prepared for one loader. Classes are keyed by internal name.
 *
 * @param versions the edited and added classes, and the others of their source files
 * @param added the classes that the application's files lack, as they were compiled
 * @param definitions the added classes and the companions that the loader is to find, as it is to
 *     define them
 * @param packed the part of the patch that makes a difference, with the versions that it was
 *     compared with
 */
public record EditPlan(
    Map<String, ClassEdit> edits,
    Map<String, ClassVersions> versions,
    Map<String, byte[]> added,
    Map<String, byte[]> definitions,
    EditBundle packed,
    EditReport report) {

  public boolean isEmpty() {
    return edits.isEmpty() && added.isEmpty();
  }

  /** Returns the edited and added classes as they are to behave. */
  public Map<String, byte[]> wantedClasses() {
    Map<String, byte[]> classes = new HashMap<>(added);
    edits.forEach((name, edit) -> classes.put(name, edit.wanted()));
    return classes;
  }

  /** Returns the classes that no other patch may edit while this one is on. */
  public Set<String> claims() {
    Set<String> all = new TreeSet<>(edits.keySet());
    all.addAll(added.keySet());
    return all;
  }
}
