package com.acme.docs;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Javac;
import io.protoweave.Plugin;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs each Java block of the guide and of the mixins' page. */
class ExamplesIT {
  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> eachExampleDoesWhatItSays() throws IOException {
    List<Example> examples = new ArrayList<>();
    for (String page : List.of("docs/guide.md", "docs/objects.md", "docs/mixins.md")) {
      examples.addAll(Example.of(page));
    }
    Path classes = compile(examples);
    return examples.stream()
        .map(
            example ->
                DynamicTest.dynamicTest(
                    example.page() + ":" + example.line(), () -> run(example, classes)));
  }

  private Path compile(List<Example> examples) {
    return Javac.compile(
        folder.resolve("classes"),
        List.of("-cp", System.getProperty("java.class.path")),
        examples.stream().flatMap(Example::sources).toArray(String[]::new));
  }

  /** A type that no statement uses is initialised, which fails if it could not be woven. */
  private void run(Example example, Path classes) throws Exception {
    Path services = folder.resolve(example.packageName());
    for (String plugin : example.plugins()) {
      Files.writeString(
          Files.createDirectories(services.resolve("META-INF/services"))
              .resolve(Plugin.class.getName()),
          plugin);
    }
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader loader =
        new URLClassLoader(new URL[] {classes.toUri().toURL(), services.toUri().toURL()}, before)) {
      Thread.currentThread().setContextClassLoader(loader);
      loader.loadClass(example.packageName() + ".Main").getMethod("run").invoke(null);
      for (String type : example.types().keySet()) {
        Class.forName(example.packageName() + "." + type, true, loader);
      }
    } catch (InvocationTargetException e) {
      throw new AssertionError(example.page() + ":" + example.line(), e.getCause());
    } finally {
      Thread.currentThread().setContextClassLoader(before);
    }
  }

  @Test
  void aWrongClaimIsNoticed() throws IOException {
    List<Example> wrong =
        List.of(
            new Example("value", 1, Map.of(), List.of(), "\"a\".length(); // → 2\n"),
            new Example(
                "failure", 1, Map.of(), List.of(), "\"a\".length(); // throws WeaveException\n"));
    Path classes = compile(wrong);
    assertThatThrownBy(() -> run(wrong.get(0), classes)).hasRootCauseMessage("1 is not 2");
    assertThatThrownBy(() -> run(wrong.get(1), classes))
        .hasRootCauseMessage("nothing threw WeaveException");
  }
}
