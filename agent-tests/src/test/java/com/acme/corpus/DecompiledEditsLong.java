package com.acme.corpus;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import com.sun.source.tree.BlockTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.Trees;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Edits one method in the decompiled text of random classes of real libraries, in a running JVM.
 * {@code -Dclasses=N} takes another number of classes from each.
 */
class DecompiledEditsLong {
  private static final int CLASSES = Integer.getInteger("classes", 40);
  private static final String EDIT = " System.getProperty(\"edited\");";
  private static final List<String> LIBRARIES =
      List.of("jackson-databind", "commons-lang3", "jsoup", "spring-core", "tomcat-embed-core");

  @TempDir Path folder;

  /** A method with a body, and the position just inside that. */
  private record Place(String method, int position) {}

  @Test
  void anEditChangesOnlyItsMethodOrIsRefused() throws IOException {
    Path driver = Javac.compile(folder.resolve("app"), Service.DRIVER);
    String libraries =
        Project.classPath(
            Stream.of(
                    Project.libraries(
                        String.join("|", LIBRARIES)
                            + "|jackson-core|jackson-annotations|spring-jcl|tomcat-annotations-api"))
                .filter(jar -> !jar.toString().endsWith("-tests.jar"))
                .toArray(Path[]::new));
    int passed = 0;
    try (Service target =
        new Service(
            folder,
            "-cp",
            driver + File.pathSeparator + libraries,
            "-XX:TieredStopAtLevel=1",
            "Driver")) {
      for (String library : LIBRARIES) {
        int count = sample(target, Project.library(library));
        System.out.printf("%s: %d of %d%n", Project.library(library).getFileName(), count, CLASSES);
        passed += count;
      }
    }
    assertThat(passed).isGreaterThanOrEqualTo(LIBRARIES.size() * CLASSES * 9 / 10);
  }

  private int sample(Service target, Path jar) throws IOException {
    Random random = new Random(16);
    List<String> names =
        new ArrayList<>(
            Zips.read(jar).keySet().stream()
                .filter(path -> path.matches("[\\w/]+\\.class"))
                .map(path -> path.replace(".class", "").replace('/', '.'))
                .sorted()
                .toList());
    Collections.shuffle(names, random);
    int tried = 0;
    int passed = 0;
    for (Iterator<String> next = names.iterator(); tried < CLASSES; ) {
      String name = next.next();
      String text = String.join("\n", Cli.call("source", target.pid(), name).lines());
      Path file = Files.writeString(folder.resolve("Edited.java"), text);
      List<Place> places = placesIn(file);
      if (!places.isEmpty()) {
        Place place = places.get(random.nextInt(places.size()));
        Files.writeString(file, new StringBuilder(text).insert(place.position(), EDIT));
        tried++;
        passed += goesThrough(target, name, place, file) ? 1 : 0;
      }
    }
    return passed;
  }

  private static boolean goesThrough(Service target, String name, Place place, Path file) {
    // The JVM verifies only a class that is loaded. The driver loads it, and finds no such method.
    target.call(name + ".absent");
    Java applied = Cli.call("apply", target.pid(), file);
    if (applied.exit() != 0) {
      Cli.assertFailed(applied, 1, "error: ");
      System.out.printf("Refused %s.%s: %s%n", name, place.method(), applied.err());
      return false;
    }
    assertThat(Cli.call("source", target.pid(), name).out())
        .as(name)
        .containsOnlyOnce(EDIT.strip());
    Cli.call("revert", target.pid(), "--all").lines();
    List<String> changes =
        applied.lines().stream()
            .takeWhile(line -> !line.startsWith("Unlike"))
            .filter(line -> line.startsWith("    "))
            .map(String::strip)
            .toList();
    String own = Pattern.quote(place.method()) + "\\(.*";
    assertThat(changes)
        .as("%s: %s", name, applied.out())
        .filteredOn(line -> line.matches("changed " + own))
        .hasSize(1);
    boolean isExact =
        changes.stream()
            .allMatch(line -> line.matches("changed " + own + "|\\w+ a lambda in " + own));
    if (!isExact) {
      System.out.printf("Changed more than %s.%s: %s%n", name, place.method(), applied.out());
    }
    return isExact;
  }

  /** Returns the methods of the named classes in a source. */
  private static List<Place> placesIn(Path file) throws IOException {
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    try (StandardJavaFileManager files = javac.getStandardFileManager(null, null, null)) {
      JavacTask task =
          (JavacTask)
              javac.getTask(
                  null,
                  files,
                  new DiagnosticCollector<>(),
                  null,
                  null,
                  files.getJavaFileObjects(file));
      CompilationUnitTree unit = task.parse().iterator().next();
      List<Place> places = new ArrayList<>();
      Deque<Tree> members = new ArrayDeque<>(unit.getTypeDecls());
      while (!members.isEmpty()) {
        Tree member = members.remove();
        if (member instanceof ClassTree type) {
          members.addAll(type.getMembers());
        } else if (member instanceof MethodTree method
            && method.getReturnType() != null
            && method.getBody() != null) {
          BlockTree body = method.getBody();
          places.add(
              new Place(
                  method.getName().toString(),
                  (int) Trees.instance(task).getSourcePositions().getStartPosition(unit, body)
                      + 1));
        }
      }
      return places;
    }
  }
}
