package io.protoweave.internal.edit.diff;

import java.lang.reflect.Array;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Writes as text what only reflection shows of a declaration: its annotations, and its generic
 * signature.
 */
public final class AnnotationText {
  /** Kotlin's metadata repeat the declarations, so they change with nearly every edit. */
  private static final String KOTLIN = "Lkotlin/";

  private AnnotationText() {}

  public static String of(ClassNode node) {
    return node.signature + of(node.visibleAnnotations, any -> true);
  }

  public static String of(FieldNode field) {
    return field.signature + of(field.visibleAnnotations, any -> true);
  }

  public static String of(MethodNode method) {
    StringBuilder text =
        new StringBuilder(
            method.name.equals(Nodes.CONSTRUCTOR) ? "" : String.valueOf(method.signature));
    text.append(of(method.visibleAnnotations, any -> true)).append(value(method.annotationDefault));
    for (int i = 0;
        method.visibleParameterAnnotations != null && i < method.visibleParameterAnnotations.length;
        i++) {
      text.append(of(method.visibleParameterAnnotations[i], any -> true));
    }
    return text.toString();
  }

  /**
   * Writes the annotations whose descriptors pass a test. It is the empty string if there are none.
   */
  public static String of(@Nullable List<AnnotationNode> annotations, Predicate<String> isWanted) {
    return annotations == null
        ? ""
        : annotations.stream()
            .filter(
                annotation -> isWanted.test(annotation.desc) && !annotation.desc.startsWith(KOTLIN))
            .map(AnnotationText::value)
            .sorted()
            .collect(Collectors.joining());
  }

  private static String value(@Nullable Object value) {
    if (value instanceof AnnotationNode annotation) {
      Map<String, String> elements = new TreeMap<>();
      for (int i = 0; annotation.values != null && i < annotation.values.size(); i += 2) {
        elements.put((String) annotation.values.get(i), value(annotation.values.get(i + 1)));
      }
      return annotation.desc + elements;
    } else if (value instanceof List<?> items) {
      return items.stream().map(AnnotationText::value).toList().toString();
    } else if (value != null && value.getClass().isArray()) {
      return IntStream.range(0, Array.getLength(value))
          .mapToObj(i -> value(Array.get(value, i)))
          .toList()
          .toString();
    }
    return CodeText.constant(value);
  }
}
