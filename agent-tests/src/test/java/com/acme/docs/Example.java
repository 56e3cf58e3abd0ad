package com.acme.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One Java block of a page, as a program. Its types stand at the top level, with those that it uses
 * from earlier blocks, and its statements are run. A statement that ends in {@code // → text} must
 * have that value, and one that ends in {@code // throws Name} must throw.
 */
record Example(
    String page, int line, Map<String, String> types, List<String> imports, String statements) {
  private static final Pattern TYPE =
      Pattern.compile(
          "(?s)(?:@\\w+(?:\\(.*?\\))?\\s+)*(?:(?:public|abstract|final) )*(?:class|interface|enum|record) (\\w+).*");
  private static final Pattern CLAIM =
      Pattern.compile("(?m)^(\\s*)(\\S.*?);\\s*// (→|throws) (.*)$");

  private static final List<String> IMPORTS =
      List.of(
          "io.protoweave",
          "java.util",
          "java.util.concurrent",
          "java.util.concurrent.atomic",
          "java.util.function",
          "java.nio.file");

  static List<Example> of(String page) throws IOException {
    List<Example> examples = new ArrayList<>();
    Map<String, String> earlier = new HashMap<>();
    for (Page.Block block : Page.blocks(page, "java")) {
      Map<String, String> types = new LinkedHashMap<>();
      List<String> imports = new ArrayList<>();
      StringBuilder statements = new StringBuilder();
      for (String part : parts(block.text())) {
        Matcher type = TYPE.matcher(part);
        if (part.startsWith("import ")) {
          imports.add(part);
        } else if (type.matches()) {
          types.put(type.group(1), part);
        } else {
          statements.append(part);
        }
      }
      earlier.putAll(types);
      addUsed(block.text(), earlier, types);
      examples.add(new Example(page, block.line(), types, imports, statements.toString()));
    }
    return examples;
  }

  private static void addUsed(String text, Map<String, String> earlier, Map<String, String> types) {
    earlier.forEach(
        (name, source) -> {
          if (Pattern.compile("\\b" + name + "\\b").matcher(text).find()
              && types.putIfAbsent(name, source) == null) {
            addUsed(source, earlier, types);
          }
        });
  }

  /** Splits a block after each line that ends a declaration or statement at the top level. */
  private static List<String> parts(String block) {
    List<String> parts = new ArrayList<>();
    StringBuilder part = new StringBuilder();
    long depth = 0;
    for (String line : block.lines().toList()) {
      String code = line.replaceAll("\"(\\\\.|[^\"])*\"|//.*", "").strip();
      depth +=
          code.chars().map(c -> c == '{' || c == '(' ? 1 : c == '}' || c == ')' ? -1 : 0).sum();
      part.append(line).append('\n');
      if (depth == 0 && (code.isEmpty() || code.endsWith(";") || code.endsWith("}"))) {
        parts.add(part.toString());
        part.setLength(0);
      }
    }
    assertThat(part).as("the end of a block").isEmpty();
    return parts;
  }

  String packageName() {
    return page.replaceAll("\\W", "_") + line;
  }

  List<String> plugins() {
    return types.keySet().stream()
        .filter(name -> types.get(name).contains("implements Plugin"))
        .map(name -> packageName() + "." + name)
        .toList();
  }

  Stream<String> sources() {
    String head =
        "package %s; %s%s"
            .formatted(
                packageName(),
                IMPORTS.stream()
                    .map(name -> "import " + name + ".*;")
                    .collect(Collectors.joining()),
                String.join("", imports));
    return Stream.concat(Stream.of(main()), types.values().stream()).map(type -> head + type);
  }

  private String main() {
    String body =
        CLAIM
            .matcher(statements)
            .replaceAll(
                claim ->
                    Matcher.quoteReplacement(
                        "%s%s(() -> { %s%s; }, \"%s\");"
                            .formatted(
                                claim.group(1),
                                claim.group(3).equals("→") ? "is" : "fails",
                                claim.group(3).equals("→") ? "return " : "",
                                claim.group(2),
                                claim.group(4).replace("\"", "\\\""))));
    return """
        public class Main {
          interface Action { void run() throws Exception; }
          static void is(Callable<?> value, String expected) throws Exception {
            String actual = String.valueOf(value.call());
            if (!actual.equals(expected)) { throw new AssertionError(actual + " is not " + expected); }
          }
          static void fails(Action action, String expected) {
            try { action.run(); } catch (Exception e) { if (e.getClass().getSimpleName().equals(expected)) { return; } throw new AssertionError(e); }
            throw new AssertionError("nothing threw " + expected);
          }
          public static void run() throws Exception {
        %s  }
        }
        """
        .formatted(body);
  }
}
