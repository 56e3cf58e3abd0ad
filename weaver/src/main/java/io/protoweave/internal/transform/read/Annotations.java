package io.protoweave.internal.transform.read;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;

/**
 * The annotations that the weaver needs from one declaration. They are read from the class file and
 * recognised by name, because the application may have loaded its own copy of the api.
 *
 * @param values for each annotation's descriptor, its elements as text; a class file omits those
 *     that have their default
 * @param takes the {@code @Take} annotations inside a {@code @With}
 */
public record Annotations(
    Map<String, Map<String, List<String>>> values, List<TakeDirective> takes) {
  static final Annotations NONE = new Annotations(Map.of(), List.of());

  static Annotations of(@Nullable List<AnnotationNode> nodes) {
    if (nodes == null) {
      return NONE;
    }
    Map<String, Map<String, List<String>>> all = new HashMap<>();
    List<TakeDirective> takes = List.of();
    for (AnnotationNode node : nodes) {
      if (ApiNames.isAnnotation(node.desc)
          || node.desc.equals(ApiNames.INTRINSIC)
          || node.desc.equals(ApiNames.CALLER_SENSITIVE)) {
        Map<String, List<String>> elements = new HashMap<>();
        for (int i = 0; node.values != null && i < node.values.size(); i += 2) {
          String name = (String) node.values.get(i);
          if (node.desc.equals(ApiNames.WITH) && name.equals("take")) {
            takes = takesOf((List<?>) node.values.get(i + 1));
          } else {
            elements.put(name, texts(node.values.get(i + 1)));
          }
        }
        all.put(node.desc, Map.copyOf(elements));
      }
    }
    return new Annotations(Map.copyOf(all), takes);
  }

  private static List<TakeDirective> takesOf(List<?> nodes) {
    List<TakeDirective> takes = new ArrayList<>();
    for (Object element : nodes) {
      AnnotationNode node = (AnnotationNode) element;
      Annotations take = of(List.of(node));
      takes.add(
          new TakeDirective(
              take.text(node.desc, "from", ""),
              take.text(node.desc, "method", ""),
              take.text(node.desc, "as", "")));
    }
    return List.copyOf(takes);
  }

  private static List<String> texts(Object value) {
    List<String> texts = new ArrayList<>();
    for (Object item : value instanceof List<?> list ? list : List.of(value)) {
      if (item instanceof Type type) {
        texts.add(type.getInternalName());
      } else {
        // ASM gives an enum constant as its descriptor and its name.

        texts.add(item instanceof String[] enumConstant ? enumConstant[1] : item.toString());
      }
    }
    return List.copyOf(texts);
  }

  public boolean has(String descriptor) {
    return values.containsKey(descriptor);
  }

  /**
   * Returns the values of an annotation's element as text. A class is given by its internal name,
   * and an enum constant by its name. The list is empty if the element is not given.
   */
  public List<String> element(String descriptor, String name) {
    return values.getOrDefault(descriptor, Map.of()).getOrDefault(name, List.of());
  }

  /** Returns an element that has one value. */
  public String text(String descriptor, String name, String otherwise) {
    List<String> texts = element(descriptor, name);
    return texts.isEmpty() ? otherwise : texts.get(0);
  }

  /**
   * Returns an element of an enum type as the agent's own constant of the same name.
   *
   * @param constants the enum's {@code values()}, which spares the transformer the reflection of
   *     {@code valueOf}
   * @return null if the element is not given
   * @throws WeaveException if the constant is one that a newer api has added
   */
  public <E extends Enum<E>> @Nullable E constant(String descriptor, String name, E[] constants) {
    List<String> given = element(descriptor, name);
    if (given.isEmpty()) {
      return null;
    }
    for (E constant : constants) {
      if (constant.name().equals(given.get(0))) {
        return constant;
      }
    }
    throw new WeaveException(
        "This agent does not know @"
            + Types.spell(Type.getType(descriptor))
            + "("
            + name
            + " = "
            + given.get(0)
            + ").\n  Use an agent that is at least as new as the api jar.");
  }

  /** Returns a copy that has the annotation, with these elements added to any that it had. */
  Annotations with(String descriptor, Map<String, List<String>> elements) {
    Map<String, List<String>> merged = new HashMap<>(values.getOrDefault(descriptor, Map.of()));
    merged.putAll(elements);
    Map<String, Map<String, List<String>>> all = new HashMap<>(values);
    all.put(descriptor, Map.copyOf(merged));
    return new Annotations(Map.copyOf(all), takes);
  }

  Annotations without(List<String> descriptors) {
    Map<String, Map<String, List<String>>> kept = new HashMap<>(values);
    kept.keySet().removeAll(descriptors);
    return new Annotations(Map.copyOf(kept), kept.containsKey(ApiNames.WITH) ? takes : List.of());
  }
}
