package io.protoweave.internal.edit.plan;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * What a patch of edited classes changes, for the user.
 *
 * @param changes for each class, by its name in Java, one line for each change
 * @param methods the changed and added methods, with their classes
 * @param notes for each way in which the result differs from a restart, the cases
 */
public record EditReport(
    Map<String, List<String>> changes, Set<String> methods, Map<String, List<String>> notes) {
  private static final int MOST_LISTED = 20;

  public static EditReport empty() {
    return new EditReport(new TreeMap<>(), new LinkedHashSet<>(), new LinkedHashMap<>());
  }

  public void addChange(String owner, String line) {
    add(changes, Types.spell(owner), line);
  }

  private static void add(Map<String, List<String>> to, String heading, String line) {
    List<String> lines = to.computeIfAbsent(heading, any -> new ArrayList<>());
    if (!lines.contains(line)) {
      lines.add(line);
    }
  }

  /** Adds one case for each item. */
  public void addNote(String heading, Collection<String> items) {
    items.stream().limit(MOST_LISTED).forEach(item -> add(notes, heading, item));
    if (items.size() > MOST_LISTED) {
      add(notes, heading, "and " + (items.size() - MOST_LISTED) + " more");
    }
  }

  /** Adds one case for some members of a class, unless there are none. */
  public void addNote(String heading, String owner, Collection<String> members) {
    if (!members.isEmpty()) {
      add(notes, heading, Types.spell(owner) + ": " + String.join(", ", members));
    }
  }

  public void addAll(EditReport other) {
    other.changes.forEach((owner, lines) -> lines.forEach(line -> add(changes, owner, line)));
    methods.addAll(other.methods);
    other.notes.forEach((heading, lines) -> lines.forEach(line -> add(notes, heading, line)));
  }
}
