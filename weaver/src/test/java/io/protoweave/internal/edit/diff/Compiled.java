package io.protoweave.internal.edit.diff;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Compiles a source in which {@code «old→new»} marks the differences of two versions, and compares
 * the two.
 */
record Compiled(Map<String, ClassNode> before, Map<String, ClassNode> after) {
  /** The numbered parts of {@code after} are aligned with those of {@code before}. */
  static Compiled of(Path folder, int release, String source) throws IOException {
    Map<String, ClassNode> before = compile(folder, release, source, "$1");
    return new Compiled(
        before,
        Renumbering.align(
            before, compile(folder, release, source, "$2"), name -> false, "00000ff"));
  }

  private static Map<String, ClassNode> compile(
      Path parent, int release, String source, String version) throws IOException {
    Path folder = Files.createTempDirectory(parent, "version");
    Path file =
        Files.writeString(
            folder.resolve("T.java"),
            "import java.util.*; import java.util.function.*;"
                + source.replaceAll("«([^→]*)→([^»]*)»", version));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-g",
                    "-proc:none",
                    "-Xlint:-options",
                    "--release",
                    String.valueOf(release),
                    file.toString()))
        .isZero();
    Map<String, ClassNode> classes = new TreeMap<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path each : files.filter(path -> path.toString().endsWith(".class")).toList()) {
        ClassNode node = Nodes.read(Files.readAllBytes(each));
        classes.put(node.name, node);
      }
    }
    return classes;
  }

  ClassDiff diff(String name) {
    return ClassDiff.of(
        before.get(name),
        CodeText.within(before.values()),
        after.get(name),
        CodeText.within(after.values()));
  }

  static List<String> names(List<MethodNode> methods) {
    return methods.stream().map(method -> method.name).toList();
  }
}
