package io.protoweave.internal.edit.plan;

import java.util.TreeMap;
import java.util.ArrayList;
import java.util.Map;
import java.util.stream.Collectors;
import io.protoweave.internal.support.Types;
import java.util.Set;
import java.util.LinkedHashSet;
import java.util.Collection;
import java.util.List;
/**
 * What a patch of edited classes changes, for the user.
 *
 * @param changes for each class, by its name in Java, one line for each change
 * @param methods the changed and added methods, with their classes
 * @param notes what will not take effect, or not as in a JVM that started with the new version
 */
public record EditReport(Map<String, List<String>> changes, Set<String> methods, Set<String> notes) {
  private static final int MOST_LISTED = 12;

  public static EditReport empty() {
    return new EditReport(new TreeMap<>(), new LinkedHashSet<>(), new LinkedHashSet<>());
  }

  public void addChange(String owner, String line) {
    List<String> lines = changes.computeIfAbsent(Types.spell(owner), any -> new ArrayList<>());
    if (!lines.contains(line)) {
      lines.add(line);
    }
  }

  /** Adds a note that ends in a list, unless the list is empty. */
  public void addNote(String start, Collection<String> items) {
    if (!items.isEmpty()) {
      notes.add(start + ": " + items.stream().limit(MOST_LISTED).collect(Collectors.joining(", "))
          + (items.size() > MOST_LISTED ? ", and " + (items.size() - MOST_LISTED) + " more." : "."));
    }
  }

  public void addAll(EditReport other) {
    other.changes.forEach((owner, lines) -> lines.forEach(line -> addChange(owner, line)));
    methods.addAll(other.methods);
    notes.addAll(other.notes);
  }
}
