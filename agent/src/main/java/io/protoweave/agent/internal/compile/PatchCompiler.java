package io.protoweave.agent.internal.compile;

import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.Trees;
import io.protoweave.WeaveException;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.hotfix.PatchBundle;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.ToolProvider;

/** Compiles source files to a {@link PatchBundle} with the JDK's compiler API. */
public final class PatchCompiler {
  private static final List<String> OPTIONS =
      List.of("-g", "-parameters", "-proc:none", "-implicit:none", "-nowarn", "-Xlint:none");

  private final JavaCompiler javac;
  private final JavaFileManager jdk;
  private final List<SourceFile> sources;
  private final Set<String> hints = new LinkedHashSet<>();
  private List<String> warnings = List.of();
  private DiagnosticCollector<JavaFileObject> messages = new DiagnosticCollector<>();

  /** The level of the last compilation. */
  private JavaLevel usedLevel = JavaLevel.widest();

  /** Changes the class files of a compilation before they become a patch. */
  public interface Finisher {
    Map<String, byte[]> finish(Map<String, byte[]> output, Recompiler compiler) throws IOException;

    /** Returns what to add to javac's messages if the sources do not compile. */
    Optional<String> hint();
  }

  /** Compiles a further source, by itself and for the same Java version as the patch. */
  public interface Recompiler {
    Attempt compile(SourceFile source) throws IOException;
  }

  /** The class files of a compilation, or its errors. */
  public record Attempt(
      Map<String, byte[]> output, List<Diagnostic<? extends JavaFileObject>> errors) {}

  /** A parsed source. With errors, the tree is what javac could make of it. */
  public record Syntax(
      CompilationUnitTree unit,
      SourcePositions positions,
      List<Diagnostic<? extends JavaFileObject>> errors) {}

  private PatchCompiler(JavaCompiler javac, JavaFileManager jdk, List<SourceFile> sources) {
    this.javac = javac;
    this.jdk = jdk;
    this.sources = sources;
  }

  /** Parses a source, with all the syntax that this JDK knows. */
  public static Syntax parse(SourceFile source) throws IOException {
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    try (JavaFileManager jdk = javac.getStandardFileManager(null, null, null)) {
      PatchCompiler compiler = new PatchCompiler(javac, jdk, List.of(source));
      JavacTask task = compiler.task(jdk, JavaLevel.widest());
      CompilationUnitTree unit = task.parse().iterator().next();
      return new Syntax(
          unit, Trees.instance(task).getSourcePositions(), compiler.errors().toList());
    }
  }

  /**
   * Compiles the sources. Mixins from later files go higher in the stack.
   *
   * @param edits the classes that were handed over as class files, which the sources may use
   * @param warn gets each warning about the sources
   * @throws WeaveException with javac's own messages if they do not compile
   */
  public static PatchBundle compile(
      List<SourceFile> sources,
      ClassSupply supply,
      EditBundle edits,
      Consumer<String> warn,
      Finisher finisher)
      throws IOException {
    JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
    try (JavaFileManager jdk = javac.getStandardFileManager(null, null, null)) {
      PatchCompiler compiler = new PatchCompiler(javac, jdk, sources);
      PatchBundle bundle = compiler.compile(supply, edits, finisher);
      if (!compiler.warnings.isEmpty()
          && bundle.edits().classes().size() > edits.classes().size()) {
        // The members that a processor has generated would count as removed.
        throw new WeaveException(
            String.join("\n", compiler.warnings)
                + "\nAn edited class would lose that code. Compile it with your build, and apply the class files.");
      }
      compiler.warnings.forEach(warn);
      return bundle;
    }
  }

  private PatchBundle compile(ClassSupply present, EditBundle edits, Finisher finisher)
      throws IOException {
    ClassSupply supply = present.with(edits.classes());
    MentionedNames mentions = MentionedNames.in(task(jdk, JavaLevel.widest()).parse());
    throwErrors();
    ClassSupply.Classes classes = supply.fetch(mentions, false);
    Map<String, byte[]> output = compileAsBefore(classes, mentions);
    if (lacksAClass()) {
      classes = supply.fetch(mentions, true);
      output = compileAsBefore(classes, mentions);
    }
    finisher.hint().ifPresent(hints::add);
    throwErrors();
    Recompiler again =
        source -> new PatchCompiler(javac, jdk, List.of(source)).attempt(present, usedLevel);
    return PatchBundle.of(finisher.finish(output, again), classes.files(), edits);
  }

  private Attempt attempt(ClassSupply supply, JavaLevel level) throws IOException {
    MentionedNames mentions = MentionedNames.in(task(jdk, JavaLevel.widest()).parse());
    Map<String, byte[]> output = compile(supply.fetch(mentions, false), mentions, level);
    if (lacksAClass()) {
      output = compile(supply.fetch(mentions, true), mentions, level);
    }
    return new Attempt(output, errors().toList());
  }

  /** Whether javac needs a class that the first, smaller fetch has left out. */
  private boolean lacksAClass() {
    return errors().anyMatch(error -> error.getCode().equals("compiler.err.cant.access"));
  }

  /**
   * Compiles an edited class for the Java version of the loaded one if it can, since the code for
   * another version differs in many methods that nobody has edited.
   */
  private Map<String, byte[]> compileAsBefore(ClassSupply.Classes classes, MentionedNames mentions)
      throws IOException {
    JavaLevel level = JavaLevel.of(classes);
    JavaLevel asBefore =
        level.asIn(
            mentions.declared().stream()
                .map(classes.files()::get)
                .filter(Objects::nonNull)
                .toList());
    if (!asBefore.equals(level)) {
      Map<String, byte[]> output = compile(classes, mentions, asBefore);
      if (errors().findAny().isEmpty()) {
        return output;
      }
    }
    return compile(classes, mentions, level);
  }

  private Map<String, byte[]> compile(
      ClassSupply.Classes classes, MentionedNames mentions, JavaLevel level) throws IOException {
    usedLevel = level;
    MemoryFiles files = new MemoryFiles(jdk, classes.files(), mentions.packages());
    JavacTask task = task(files, level);
    Iterable<? extends CompilationUnitTree> units = task.parse();
    if (errors().findAny().isEmpty()) {
      task.analyze();
      CompilerHints finder = new CompilerHints(task, units, mentions);
      errors().toList().forEach(error -> finder.forError(error).ifPresent(hints::add));
    }
    if (errors().findAny().isEmpty()) {
      warnings = ProcessorAnnotations.warnings(task, units);
      task.generate();
    }
    level.hint().ifPresent(hints::add);
    if (!level.preview() && errors().anyMatch(error -> error.getCode().contains("preview"))) {
      hints.add("A patch can use preview features only if its target runs with --enable-preview.");
    }
    return files.output;
  }

  private JavacTask task(JavaFileManager files, JavaLevel level) {
    messages = new DiagnosticCollector<>();
    hints.clear();
    List<String> options = new ArrayList<>(OPTIONS);
    options.addAll(level.options());
    return (JavacTask) javac.getTask(Writer.nullWriter(), files, messages, options, null, sources);
  }

  private Stream<Diagnostic<? extends JavaFileObject>> errors() {
    return messages.getDiagnostics().stream()
        .filter(message -> message.getKind() == Diagnostic.Kind.ERROR);
  }

  private void throwErrors() {
    String text = errors().map(Object::toString).collect(Collectors.joining("\n"));
    if (!text.isEmpty()) {
      throw new WeaveException(
          "The patch does not compile:\n"
              + text
              + hints.stream().map(hint -> "\n" + hint).collect(Collectors.joining()));
    }
  }
}
