package io.protoweave.internal.edit.plan;

import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * New versions of classes, as a user has handed them over. Classes are keyed by internal name.
 *
 * @param bases for a packed patch, the version of each class that it was made against, or {@link
 *     #ABSENT}
 * @param choices what the user has said about them
 * @param resources the checksum of each file that came with them and is no class, by its path
 */
public record EditBundle(
    Map<String, byte[]> classes,
    Map<String, String> bases,
    Choices choices,
    Map<String, Long> resources) {
  public static final EditBundle NONE = of(Map.of());

  /** The version of a class that does not exist. */
  public static final String ABSENT = "none";

  /**
   * Fields and classes, as the user has spelled them.
   *
   * @param reset the static fields that are to get their new values, whatever they hold
   * @param keep the static fields that are to keep their values
   * @param only the classes to apply, or none for all
   */
  public record Choices(Set<String> reset, Set<String> keep, Set<String> only) {
    public static final Choices NONE = new Choices(Set.of(), Set.of(), Set.of());

    /**
     * Whether a spelling means a class or a member. It may leave out any leading part of the full
     * name.
     */
    public static boolean means(String spelling, String fullName) {
      return ("." + fullName.replace('/', '.').replace('$', '.'))
          .endsWith("." + spelling.replace('$', '.'));
    }

    public boolean resets(String owner, String field) {
      return reset.stream().anyMatch(spelling -> means(spelling, owner + "." + field));
    }

    public boolean keeps(String owner, String field) {
      return keep.stream().anyMatch(spelling -> means(spelling, owner + "." + field));
    }
  }

  public static EditBundle of(Map<String, byte[]> classes) {
    return new EditBundle(classes, Map.of(), Choices.NONE, Map.of());
  }

  public boolean isEmpty() {
    return classes.isEmpty();
  }

  public EditBundle with(Choices others) {
    return new EditBundle(classes, bases, others, resources);
  }

  /**
   * Returns the classes that a loader must have for the patch to be meant for it. Without recorded
   * versions, it may be any of them.
   */
  public Set<String> anchors() {
    Set<String> anchors = new TreeSet<>(classes.keySet());
    if (!bases.isEmpty()) {
      anchors.removeIf(name -> ABSENT.equals(bases.getOrDefault(name, ABSENT)));
    }
    return anchors;
  }
}
