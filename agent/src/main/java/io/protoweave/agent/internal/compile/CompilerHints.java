package io.protoweave.agent.internal.compile;

import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.TreePath;
import com.sun.source.util.TreePathScanner;
import com.sun.source.util.Trees;
import io.protoweave.Mixin;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.lang.model.element.TypeElement;
import javax.tools.Diagnostic;
import javax.tools.JavaFileObject;
import org.jspecify.annotations.Nullable;

/**
 * Adds advice to javac's errors for the mistakes that are most common in a patch. The javac task
 * must already have analysed the sources.
 */
final class CompilerHints {
  private static final Pattern MISSING_CLASS = Pattern.compile("symbol: +class (\\w+)");
  private static final Pattern NOT_PUBLIC =
      Pattern.compile("is not public in (\\w+(?:\\.\\w+)*?);");
  private static final Pattern HIDDEN = Pattern.compile("^(\\S+) has (?:private|protected) access");
  private static final String API = "io/protoweave/";

  private final JavacTask javac;
  private final Iterable<? extends CompilationUnitTree> units;
  private final MentionedNames mentions;

  CompilerHints(
      JavacTask javac, Iterable<? extends CompilationUnitTree> units, MentionedNames mentions) {
    this.javac = javac;
    this.units = units;
    this.mentions = mentions;
  }

  /**
   * Returns what to write instead, if that is known. For a package-private member, it may offer
   * both remedies: moving the patch into that package, and changing the mixin's code.
   */
  Optional<String> forError(Diagnostic<? extends JavaFileObject> error) {
    String message = error.getMessage(Locale.ROOT);
    Optional<String> specific = forHiddenClass(message).or(() -> forMixinCode(error));
    Optional<String> general = forPackage(message);
    return specific.isPresent() && general.isPresent() && NOT_PUBLIC.matcher(message).find()
        ? Optional.of(general.get() + "\n" + specific.get())
        : specific.or(() -> general);
  }

  private Optional<String> forMixinCode(Diagnostic<? extends JavaFileObject> error) {
    return pathOf(error)
        .flatMap(
            path ->
                MixinTarget.around(javac, path)
                    .flatMap(mixin -> new MixinHints(mixin, path).forCode(error.getCode())));
  }

  private Optional<String> forHiddenClass(String message) {
    Matcher hidden = HIDDEN.matcher(message);
    TypeElement type = hidden.find() ? javac.getElements().getTypeElement(hidden.group(1)) : null;
    return Optional.ofNullable(type)
        .map(
            each ->
                "A patch cannot name "
                    + each.getSimpleName()
                    + ", so write Object for it. To patch that class, extend Mixin<Object> and add @Reopens(\""
                    + javac.getElements().getBinaryName(each)
                    + "\").");
  }

  private Optional<String> forPackage(String message) {
    Matcher missing = MISSING_CLASS.matcher(message);
    if (missing.find()) {
      String name = missing.group(1);
      if (Mixin.class.getResource(name + ".class") == null) {
        return Optional.of(
            "Import " + name + ", or start the file with the package line of that class.");
      }
      return Optional.of(
          mentions.names().contains(API + name)
              ? "The target has an older Protoweave, which does not have "
                  + name
                  + ". Restart it with this release, or do without."
              : "Add import io.protoweave.*;");
    }
    Matcher hidden = NOT_PUBLIC.matcher(message);
    return hidden.find()
        ? Optional.of(
            "To use what is not public, start the file with package "
                + hidden.group(1).replaceFirst("\\.\\p{Lu}.*", "")
                + ";")
        : Optional.empty();
  }

  /** Returns the innermost tree that spans exactly what an error points at. */
  private Optional<TreePath> pathOf(Diagnostic<? extends JavaFileObject> error) {
    SourcePositions positions = Trees.instance(javac).getSourcePositions();
    List<TreePath> found = new ArrayList<>();
    for (CompilationUnitTree unit : units) {
      if (error.getSource() == null
          || !unit.getSourceFile().toUri().equals(error.getSource().toUri())) {
        continue;
      }
      new TreePathScanner<@Nullable Void, @Nullable Void>() {
        @Override
        public @Nullable Void scan(@Nullable Tree tree, @Nullable Void unused) {
          if (tree != null
              && positions.getStartPosition(unit, tree) == error.getStartPosition()
              && positions.getEndPosition(unit, tree) == error.getEndPosition()) {
            found.add(new TreePath(getCurrentPath(), tree));
          }
          return super.scan(tree, null);
        }
      }.scan(new TreePath(unit), null);
    }
    return found.stream().reduce((outer, inner) -> inner);
  }
}
