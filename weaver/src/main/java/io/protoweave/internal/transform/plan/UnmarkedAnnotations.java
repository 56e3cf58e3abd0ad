package io.protoweave.internal.transform.plan;

import io.protoweave.internal.protocol.AdviceKind;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;

/** Finds annotations that do nothing, because their class is not marked. */
public final class UnmarkedAnnotations {
  private static final Set<String> NEED_A_MARKER =
      withAdvice(
          ApiNames.INIT,
          ApiNames.CREATED,
          ApiNames.DISPATCH,
          ApiNames.ATTRIBUTE,
          ApiNames.DEFAULT,
          ApiNames.FOLD,
          ApiNames.CLASS_HOOK);

  private UnmarkedAnnotations() {}

  private static Set<String> withAdvice(String... annotations) {
    Set<String> all = new HashSet<>(AdviceKind.DESCRIPTORS);
    Collections.addAll(all, annotations);
    return Set.copyOf(all);
  }

  /**
   * Returns the warnings for a class that is not marked. {@code apiNames} are the api names in its
   * constant pool.
   */
  public static List<String> warnings(ClassReader reader, Set<String> apiNames) {
    if (Collections.disjoint(NEED_A_MARKER, apiNames)) {
      return List.of();
    }
    ClassInfo info = ClassParser.describe(ClassParser.tree(reader));
    String warning =
        " is annotated, but does nothing: "
            + Types.spell(info.name())
            + " is not marked. Let it implement Proto.";
    List<String> warnings = new ArrayList<>();
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      warnings.add(attribute.field().place() + warning);
    }
    for (MethodInfo method : info.methods()) {
      if (method.isWritten()
          && !Collections.disjoint(method.annotations().values().keySet(), NEED_A_MARKER)) {
        warnings.add(method.place() + warning);
      }
    }
    return warnings;
  }
}
