package io.protoweave.agent.internal.compile;

import com.sun.source.tree.AnnotationTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.TreePathScanner;
import com.sun.source.util.Trees;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.IgnoredAnnotations;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import javax.lang.model.element.TypeElement;
import org.jspecify.annotations.Nullable;

/**
 * Finds the annotations in a patch's sources that only an annotation processor would act on. A
 * patch is compiled with none, and most of these leave no trace in a class file.
 */
final class ProcessorAnnotations {
  private ProcessorAnnotations() {}

  /** Returns a warning for each. The task must have analysed the sources, and generated nothing. */
  static List<String> warnings(JavacTask task, Iterable<? extends CompilationUnitTree> units) {
    Trees trees = Trees.instance(task);
    Problems warnings = new Problems();
    for (CompilationUnitTree unit : units) {
      new TreePathScanner<@Nullable Void, @Nullable Void>() {
        @Override
        public @Nullable Void visitAnnotation(AnnotationTree tree, @Nullable Void unused) {
          if (trees.getElement(new TreePath(getCurrentPath(), tree.getAnnotationType()))
                  instanceof TypeElement type
              && needsProcessor(type)) {
            long start = trees.getSourcePositions().getStartPosition(unit, tree);
            warnings.add(
                "@"
                    + type.getQualifiedName()
                    + " has no effect, because a patch is compiled without annotation processors.",
                unit.getSourceFile().getName() + ":" + unit.getLineMap().getLineNumber(start),
                "Write out the code that it would generate.");
          }
          return null;
        }
      }.scan(unit, null);
    }
    return warnings.all();
  }

  /**
   * Guesses from an annotation's source retention that it is meant for a processor. Lombok's
   * annotations all count, because some that generate code, such as {@code NonNull}, are kept in
   * class files.
   */
  private static boolean needsProcessor(TypeElement annotation) {
    String name = annotation.getQualifiedName().toString();
    Retention retention = annotation.getAnnotation(Retention.class);
    return name.startsWith("lombok.")
        || (retention != null
            && retention.value() == RetentionPolicy.SOURCE
            && !name.startsWith("java.")
            && !IgnoredAnnotations.isInformative(name));
  }
}
