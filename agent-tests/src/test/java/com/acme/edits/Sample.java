package com.acme.edits;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One edit from a file in the resource folder {@code edits}. It starts with {@code === title} and
 * lines of {@code key: value}. Each of its sources follows a line {@code ---}, in the notation of
 * {@link Versions}.
 *
 * <table>
 *   <caption>The keys</caption>
 *   <tr><td>before, applied, reverted<td>what {@code Probe.show()} returns then; {@code reverted} defaults to {@code before}. Without {@code before}, it is first called under the patch
 *   <tr><td>options<td>further arguments of the command
 *   <tr><td>says, omits<td>a part that the command prints, or does not
 *   <tr><td>refused<td>a part of the error, if the edit must be refused
 *   <tr><td>needs<td>{@code 17} if the sources do not compile as Java 8
 * </table>
 *
 * @param home its package, for which its sources say {@code HOME}
 */
record Sample(String title, String home, Map<String, List<String>> facts, List<String> sources) {
  private static final List<String> FILES =
      List.of("bodies", "members", "fields", "statics", "marked", "refused");

  static List<Sample> all() throws IOException {
    List<Sample> all = new ArrayList<>();
    for (String file : FILES) {
      String text =
          Files.readString(
              Project.ROOT.resolve("agent-tests/src/test/resources/edits/" + file + ".txt"));
      Stream.of(text.split("(?m)^=== "))
          .skip(1)
          .forEach(part -> all.add(parse(part, "s" + all.size())));
    }
    return all;
  }

  private static Sample parse(String text, String home) {
    List<String> parts = List.of(text.replace("HOME", home).split("(?m)^---\n"));
    List<String> head = parts.get(0).lines().toList();
    Map<String, List<String>> facts = new HashMap<>();
    head.stream()
        .skip(1)
        .map(line -> line.split(": ", 2))
        .forEach(fact -> facts.computeIfAbsent(fact[0], any -> new ArrayList<>()).add(fact[1]));
    String imports =
        "import java.util.*; import java.util.function.*; import java.util.concurrent.*; import java.util.concurrent.atomic.*;\n";
    List<String> sources =
        parts.stream()
            .skip(1)
            .map(
                source ->
                    source.startsWith("package ")
                        ? source
                        : "package " + home + "; " + imports + source)
            .toList();
    return new Sample(head.get(0), home, facts, sources);
  }

  List<String> all(String key) {
    return facts.getOrDefault(key, List.of());
  }

  boolean has(String key) {
    return facts.containsKey(key);
  }

  String fact(String key) {
    return all(key.equals("reverted") && !has(key) ? "before" : key).get(0);
  }

  String probe() {
    return home + ".Probe.show";
  }

  @Override
  public String toString() {
    return title;
  }
}
