package io.protoweave.internal.hotfix;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.support.Types;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * The file in a patch jar of format 2 that says all about its edited classes but their code. Each
 * line is a keyword and its values, separated by spaces.
 */
final class EditList {
  static final String PATH = "META-INF/protoweave-edits.txt";

  private EditList() {}

  static byte[] write(EditBundle edits) {
    List<String> lines = new ArrayList<>();
    edits
        .bases()
        .forEach((name, version) -> lines.add("base " + version + " " + Types.spell(name)));
    edits.choices().reset().forEach(field -> lines.add("reset " + field));
    edits.choices().keep().forEach(field -> lines.add("keep " + field));
    edits.choices().only().forEach(name -> lines.add("only " + name));
    edits.resources().forEach((path, checksum) -> lines.add("resource " + checksum + " " + path));
    if (lines.stream().anyMatch(line -> line.contains("\n"))) {
      throw new WeaveException(
          "The name of a class, a field or a resource has a line break in it.\n  Leave it out.");
    }
    return lines.stream()
        .sorted()
        .map(line -> line + "\n")
        .collect(Collectors.joining())
        .getBytes(StandardCharsets.UTF_8);
  }

  /**
   * Reads the file.
   *
   * @throws IllegalArgumentException if it is malformed
   */
  static EditBundle read(byte[] file, Map<String, byte[]> classes) {
    EditBundle.Choices choices =
        new EditBundle.Choices(new TreeSet<>(), new TreeSet<>(), new TreeSet<>());
    EditBundle edits = new EditBundle(classes, new TreeMap<>(), choices, new TreeMap<>());
    for (String line : new String(file, StandardCharsets.UTF_8).split("\n", -1)) {
      String[] words =
          line.split(" ", line.startsWith("base ") || line.startsWith("resource ") ? 3 : 2);
      switch (words[0] + words.length) {
        case "base3" -> edits.bases().put(words[2].replace('.', '/'), words[1]);
        case "resource3" -> edits.resources().put(words[2], Long.valueOf(words[1]));
        case "reset2" -> choices.reset().add(words[1]);
        case "keep2" -> choices.keep().add(words[1]);
        case "only2" -> choices.only().add(words[1]);
        default -> {
          if (!line.isEmpty()) {
            throw new IllegalArgumentException(PATH + " has a line of no known kind");
          }
        }
      }
    }
    return edits;
  }
}
